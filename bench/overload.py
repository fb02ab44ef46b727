"""Asks for more mail than may be sent (`crowd`), or lets the mailer work off a backlog (`drain`).

Linux only. It builds nothing, prints a table for docs/performance.md, and fails if a target is missed.
"""

import argparse
import asyncio
import json
import math
import random
import re
import sys
import tempfile
import time
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from cost import default_of
from deployment import Deployment, Mail, deployment
from lambda_host import Json, process_cpu_seconds
from run import table

TYPING_SECONDS, SECONDS_BETWEEN_RESETS = 20, 3
# The first mails take a moment, so successes are counted from this long after the first can come.
SETTLING_SECONDS = 5
LEAST_RATE, LEAST_LIFE_LEFT, LONGEST_RESET_SECONDS = 0.9, 0.5, 10

Row = tuple[list[str], bool]


def expect(status: int, reply: Json) -> Json:
    if reply["statusCode"] != status:
        raise RuntimeError(f"expected {status}, got {reply}")
    body: Json = json.loads(reply["body"])
    return body


@dataclass
class Crowd:
    """People who ask for a code, obey Retry-After, and type the code some time after it arrives."""

    stack: Deployment
    tries: int
    closes_at: float
    refusals: int = 0
    expired_unsent: int = 0
    life_left: list[float] = field(default_factory=list)
    successes: list[float] = field(default_factory=list)
    reset_seconds: list[float] = field(default_factory=list)

    async def person(self, email: str) -> None:
        for _ in range(self.tries):
            reply = await self.stack.post("register", "/v1/verifications", {"email": email, "method": "code"})
            if reply["statusCode"] != 429:
                await self._receive_and_type(expect(201, reply))
                return
            if expect(429, reply)["limit"] != "send_rate":
                raise RuntimeError(f"another limit refused a request: {reply}")
            self.refusals += 1
            wait = int(reply["headers"]["retry-after"])
            if time.time() + wait > self.closes_at:
                return
            await asyncio.sleep(wait)

    async def reset(self, email: str) -> None:
        body, asked = {"email": email, "purpose": "reset_password", "reference": email, "method": "code"}, time.time()
        mail = await self._receive_and_type(expect(201, await self.stack.post("register", "/v1/verifications", body)))
        self.reset_seconds.append(mail.at - asked if mail else math.inf)

    async def _receive_and_type(self, verification: Json) -> Mail | None:
        created_at = datetime.fromisoformat(verification["created_at"]).timestamp()
        lifetime = int(self.stack.functions["register"].variables["MAILPROOF_CODE_LIFETIME_SECONDS"])
        arrival = asyncio.shield(self.stack.ses.first_mail_to[verification["email"]])
        try:
            mail = await asyncio.wait_for(arrival, created_at + lifetime - time.time())
        except TimeoutError:
            self.expired_unsent += 1
            return None
        self.life_left.append(1 - (mail.at - created_at) / lifetime)
        await asyncio.sleep(TYPING_SECONDS)
        code = re.findall(r"^\d{6,8}$", mail.text, re.MULTILINE)[0]
        reply = await self.stack.post("verify", f"/v1/verifications/{verification['id']}/check", {"code": code})
        if reply["statusCode"] == 200:
            self.successes.append(time.time())
        return mail


async def overload(folder: Path, options: argparse.Namespace, load: float) -> Row:
    rate, chance = options.send_rate, random.Random(1)
    settings = {"MAILPROOF_SEND_RATE": str(rate), "MAILPROOF_CODE_LIFETIME_SECONDS": str(options.lifetime)}
    async with deployment(folder / f"load-{load}", options.binaries, settings) as stack, stack.mailing():
        opens_at = time.time()
        crowd = Crowd(stack, options.tries, opens_at + options.seconds)
        arrivals = [
            (chance.uniform(0, options.seconds), crowd.person) for _ in range(int(load * rate * options.seconds))
        ]
        arrivals += [(at, crowd.reset) for at in range(0, options.seconds, SECONDS_BETWEEN_RESETS)]
        async with asyncio.TaskGroup() as people:
            for number, (after, visit) in enumerate(sorted(arrivals, key=lambda arrival: arrival[0])):
                await asyncio.sleep(opens_at + after - time.time())
                people.create_task(visit(f"person{number}@example.com"))
    start, end = opens_at + TYPING_SECONDS + SETTLING_SECONDS, crowd.closes_at + TYPING_SECONDS
    share = sum(start <= at < end for at in crowd.successes) / (end - start) / rate
    life_left, slowest_reset = min(crowd.life_left, default=0), max(crowd.reset_seconds)
    accepted = len(crowd.life_left) + crowd.expired_unsent
    cells = [f"{load:g}", f"{share:.0%}", f"{accepted:,}", str(crowd.expired_unsent), f"{life_left:.0%}"]
    cells += [f"{slowest_reset:.1f}", f"{crowd.refusals:,}", str(stack.ses.copies)]
    is_in_time = crowd.expired_unsent == 0 and life_left >= LEAST_LIFE_LEFT and slowest_reset <= LONGEST_RESET_SECONDS
    return cells, is_in_time and share >= LEAST_RATE * min(load, 1)


async def drain(folder: Path, options: argparse.Namespace, rate: int) -> Row:
    emails = [f"person{number}@example.com" for number in range(rate * options.seconds)]
    async with deployment(folder / f"rate-{rate}", options.binaries, {"MAILPROOF_SEND_RATE": str(rate)}) as stack:
        for reply in await asyncio.gather(
            *(stack.post("register", "/v1/verifications", {"email": it}) for it in emails)
        ):
            expect(201, reply)
        engine_cpu = process_cpu_seconds(stack.served["pid"])
        async with stack.mailing():
            arrivals = asyncio.gather(*(stack.ses.first_mail_to[email] for email in emails))
            times = [mail.at for mail in await asyncio.wait_for(arrivals, 120 + 10 * options.seconds)]
        mailer = stack.functions["mailer"]
        cpu = (mailer.cpu_seconds(), process_cpu_seconds(stack.served["pid"]) - engine_cpu)
        megabytes = max(instance.peak_megabytes() for instance in mailer.instances if instance.process)
    reached = (len(times) - 1) / (max(times) - min(times))
    cells = [str(rate), f"{len(emails):,}", f"{reached:.0f}", *(f"{it / len(emails) * 1000:.2f}" for it in cpu)]
    return [*cells, f"{megabytes:.0f}", str(stack.ses.copies)], reached >= LEAST_RATE * rate


async def measure(folder: Path, options: argparse.Namespace) -> bool:
    if options.run == "crowd":
        title = f"{options.seconds} s of overload at a SendRate of {options.send_rate}, codes of {options.lifetime} s"
        heads = ["Load", "Successes, of SendRate", "Accepted", "Expired unsent", "Least life left", "Slowest reset, s"]
        heads.append("Refusals")
        rows = await asyncio.gather(*(overload(folder, options, load) for load in options.loads))
    else:
        title = "A backlog, to a provider that takes 100 ms"
        heads = ["SendRate", "Mails", "A second", "Mailer's CPU ms each", "Engine's CPU ms each", "Mailer's peak MB"]
        rows = [await drain(folder, options, rate) for rate in options.send_rates]
    table(title, [*heads, "Sent twice", "Targets"], [[*cells, "met" if met else "**missed**"] for cells, met in rows])
    return all(met for _, met in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    runs = parser.add_subparsers(dest="run", required=True)
    crowd, backlog = (
        runs.add_parser(name, formatter_class=argparse.ArgumentDefaultsHelpFormatter) for name in ("crowd", "drain")
    )
    crowd.add_argument("--loads", type=float, nargs="+", default=[1, 2, 10], help="times SendRate; run side by side")
    crowd.add_argument("--send-rate", type=int, default=default_of("SendRate"), help="mails a second")
    crowd.add_argument("--lifetime", type=int, default=300, help="a code's, in seconds")
    crowd.add_argument("--seconds", type=int, default=200, help="for how long people come")
    crowd.add_argument("--tries", type=int, default=3, help="after so many refusals a person gives up")
    backlog.add_argument("--send-rates", type=int, nargs="+", default=[200, 500], help="run one after the other")
    backlog.add_argument("--seconds", type=int, default=20, help="the backlog is so many seconds of sending")
    for run in (crowd, backlog):
        run.add_argument(
            "--binaries",
            type=lambda text: Path(text).resolve(),
            help="a folder with mailproof, register, verify and mailer, in place of what run.py builds",
        )
    options = parser.parse_args()
    if options.run == "crowd" and options.seconds <= SETTLING_SECONDS:
        parser.error(f"--seconds must be over {SETTLING_SECONDS}")
    # In memory, so that the engine's writes do not wait for a disk.
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        sys.exit(0 if asyncio.run(measure(Path(folder), options)) else 1)


if __name__ == "__main__":
    main()

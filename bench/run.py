"""Benchmarks the release binaries beside two baselines, and prints the tables of docs/performance.md.

Linux only. It needs cargo, openssl, and the Python packages in .ci/requirements.txt.
"""

import argparse
import asyncio
import os
import subprocess
import tempfile
from collections import defaultdict
from contextlib import AsyncExitStack
from pathlib import Path
from statistics import mean, median

import cost
from aws_proxy import capacity, dynamodb_calls, make_certificates, round_trips, server_tls
from journeys import FUNCTIONS, Journeys, Sample, fresh_instances
from receiver import receiver
from rig import DUMMY_AWS, ROOT, TARGET, Rig, add_hooked_app, fill, rig

Samples = dict[str, list[Sample]]
REQUESTS = ("register", "resend", "verify", "page", "button", "sign-up", "code resend", "code", "login", "mailer")
VERIFICATION_REQUESTS = ("create", "check", "waiting page", "poll", "link page", "link button", "fetch")
SIGN_IN_REQUESTS = ("create sign-in", "check sign-in", "sign-in button", "redemption")
SIGN_INS = "100,000 sign-ins, API"
MOST_DOLLARS_FOR_SIGN_INS, MOST_ROUND_TRIPS_TO_REDEEM = 2.00, 2


def build() -> None:
    subprocess.run(["sam", "build"], cwd=ROOT, env=os.environ | DUMMY_AWS | {"SAM_CLI_TELEMETRY": "0"}, check=True)
    subprocess.run(["cargo", "build", "--profile", "quick", "--bin", "mailproof"], cwd=ROOT, check=True)
    # The repository's cargo configuration would otherwise tune the baseline too.
    stock = os.environ | {"CARGO_TARGET_DIR": str(TARGET / "baseline"), "AWS_LC_SYS_NO_JITTER_ENTROPY": "0"}
    subprocess.run(
        ["cargo", "build", "--release", "--locked"], cwd=ROOT / "bench/baselines/rust", env=stock, check=True
    )


def table(title: str, heads: list[str], rows: list[list[str]]) -> None:
    print(f"\n{title}\n")
    for cells in (heads, ["---"] * len(heads), *rows):
        print(f"| {' | '.join(cells)} |", flush=True)


def seconds(samples: list[Sample]) -> float:
    return median(sample.step.result.seconds for sample in samples)


def round_trips_before_reply(sample: Sample) -> int:
    return round_trips([call for call in sample.step.calls if call.started < sample.step.result.replied_at])


def report_target(what: str, measured: float, most: float) -> None:
    print(f"\n{what}: {measured:.3g}; the target of {most:g} is {'met' if measured <= most else 'missed'}", flush=True)


async def cold_starts(bench: Rig, rounds: int) -> Samples:
    """Each round starts every function afresh, in turn, so that a slow moment touches all alike."""
    samples: Samples = defaultdict(list)
    for _ in range(rounds):
        async with fresh_instances(bench) as cold:
            await cold.baselines()
            await cold.by_link()
            for label, taken in cold.samples.items():
                samples[label] += taken
    return samples


async def one_of_each(journeys: Journeys) -> None:
    await journeys.baselines()
    await journeys.sign_in(await journeys.by_link())
    await journeys.by_code()
    await journeys.by_hosted_page()
    await journeys.by_verification_api()
    await journeys.by_hosted_verification()
    await journeys.by_checked_sign_in()
    await journeys.by_redeemed_sign_in()


async def counted_once(journeys: Journeys) -> Samples:
    journeys.samples, journeys.rig.proxy.counting = defaultdict(list), True
    for _ in range(3):
        await one_of_each(journeys)
    # A request that happened to read the apps again is not the typical one.
    samples = {label: [min(taken, key=lambda s: len(s.step.calls))] for label, taken in journeys.samples.items()}
    journeys.rig.proxy.counting = False
    return samples


async def purge(journeys: Journeys, accounts: int) -> tuple[float, float, float]:
    """Calls, read units and write units for each purged account, an empty run's aside."""
    await journeys.tick("cleanup")
    for _ in range(accounts):
        person, registered = await journeys.register()
        journeys.rig.backdate(registered.reply()["user"]["id"], person["email"])
    journeys.rig.proxy.counting = True
    full, empty = await journeys.tick("cleanup"), await journeys.tick("cleanup")
    journeys.rig.proxy.counting = False
    if full.result.body["purged"] != accounts:
        raise RuntimeError(f"cleanup reported {full.result.body}")
    (reads, writes), (idle_reads, _) = capacity(full.calls), capacity(empty.calls)
    return (len(full.calls) - len(empty.calls)) / accounts, (reads - idle_reads) / accounts, writes / accounts


async def idle_ticks(journeys: Journeys) -> tuple[Samples, Samples]:
    """Timed ticks and counted ones, with nothing to do."""
    taken: list[Samples] = []
    for counting, rounds in ((False, 9), (True, 1)):
        journeys.samples, journeys.rig.proxy.counting = defaultdict(list), counting
        for function in ("mailer", "webhook", "cleanup") * rounds:
            await journeys.tick(function)
        taken.append(journeys.samples)
    journeys.rig.proxy.counting = False
    return taken[0], taken[1]


async def report_mail(journeys: Journeys) -> None:
    journeys.samples, journeys.rig.proxy.ses_seconds = defaultdict(list), cost.SES_SECONDS
    rows = []
    for mails, rounds in ((1, 21), (100, 5)):
        took, cpu = map(median, zip(*[await journeys.send_together(mails) for _ in range(rounds)], strict=True))
        rows.append([str(mails), f"{took * 1000:.0f}", f"{mails / took:.0f}", f"{cpu / mails * 1000:.2f}"])
    table(
        "Mail, to a provider that takes 100 ms", ["Batch", "Reply to acceptance, ms", "A second", "CPU ms each"], rows
    )
    journeys.rig.proxy.ses_seconds = 0


def report_speed(cold: Samples, warm: Samples, counted: Samples) -> None:
    rust, python = seconds(cold["stock Rust"]), seconds(cold["Python"])
    one_hash = median(sample.hash_cpu for sample in warm["register"])
    times = {label: seconds(cold[label]) for label in ("stock Rust", "Python", "verify", "resend", "register")}
    times["register, less one hash"] = times["register"] - one_hash
    rows = [
        [label, f"{took * 1000:.1f}", f"{took / rust:.2f}", f"1/{python / took:.1f}"] for label, took in times.items()
    ]
    table(
        f"Process start to first reply (one hash: {one_hash * 1000:.1f} ms)",
        ["", "ms", "of stock Rust", "of Python"],
        rows,
    )

    baseline, rows = mean(sample.cpu for sample in warm["stock Rust"]), []
    for label in ("stock Rust", *REQUESTS, "delivery report", *VERIFICATION_REQUESTS, *SIGN_IN_REQUESTS):
        calls, cpu = counted[label][0].step.calls, mean(sample.cpu for sample in warm[label])
        made, (reads, writes) = len(dynamodb_calls(calls)), capacity(calls)
        rows.append(
            [
                label,
                f"{cpu * 1000:.2f}",
                str(made),
                f"{cpu / made / baseline:.2f}",
                str(round_trips_before_reply(counted[label][0])),
                f"{reads:g}",
                f"{writes:g}",
            ]
        )
    heads = ["", "CPU ms", "DynamoDB calls", "CPU per call, of stock Rust", "Round trips", "Read units", "Write units"]
    table("Warm requests, password hash aside", heads, rows)
    to_redeem = round_trips_before_reply(counted["redemption"][0])
    report_target("Round trips of a redemption", to_redeem, MOST_ROUND_TRIPS_TO_REDEEM)


def report_cost(timed: Samples, counted: Samples) -> None:
    start = [("register", "register"), ("mailer", "mailer")]
    create = [("create", "register"), ("its mail", "mailer")]
    # In 30 seconds the page asks three times, and once more to learn of the press. Both browsers then reach the app.
    hosted = ["waiting page", *["poll"] * 4, "link page", "link button", "fetch", "fetch"]
    bills = {
        "100,000 verifications, API": cost.sign_ups([*create, ("check", "verify")], timed, counted),
        "100,000 verifications, hosted": cost.sign_ups(create + [(it, "verify") for it in hosted], timed, counted),
        SIGN_INS: cost.sign_ups(
            [("create sign-in", "register"), ("sign-in mail", "mailer"), ("check sign-in", "verify")], timed, counted
        ),
        "100,000 by link, your page": cost.sign_ups([*start, ("verify", "verify")], timed, counted),
        "100,000 by link, hosted page": cost.sign_ups(
            [*start, ("page", "verify"), ("button", "verify")], timed, counted
        ),
        "100,000 by code": cost.sign_ups(
            [("sign-up", "register"), ("mailer", "mailer"), ("code", "verify")], timed, counted
        ),
    } | cost.idle_months(cost.idle_month(timed, counted))
    items = list(bills["An idle month"])
    rows = [
        [name, *(f"{bill.get(item, 0):.2f}" for item in items), f"{sum(bill.values()):.2f}"]
        for name, bill in bills.items()
    ]
    table("Dollars, apart from the mail", ["", *items, "Total"], rows)
    report_target(f"Dollars for {SIGN_INS}", sum(bills[SIGN_INS].values()), MOST_DOLLARS_FOR_SIGN_INS)


async def benchmark(folder: Path, sizes: list[int], cold_rounds: int, warm_rounds: int, tls_group: str) -> None:
    bundle, folders = make_certificates(folder), [folder / f"accounts-{size}" for size in sizes]
    imports = [fill(data, size) for data, size in zip(folders, sizes, strict=True)]
    table(
        "Import",
        ["Rows", "Seconds", "Peak MB"],
        [[f"{n:,}", f"{s:.0f}", f"{mb:.1f}"] for n, (s, mb) in zip(sizes, imports, strict=True)],
    )
    async with AsyncExitStack() as stack:
        tls = server_tls(folder, tls_group)
        hooks = await stack.enter_async_context(receiver(tls))
        for data in folders:
            add_hooked_app(data, hooks)
        small_rig, large_rig = [await stack.enter_async_context(rig(data, bundle, tls)) for data in folders]
        await cold_starts(small_rig, 1)  # Fills the page cache.
        cold = await cold_starts(small_rig, cold_rounds)
        async with fresh_instances(small_rig) as small, fresh_instances(large_rig) as large:
            both = (small, large)
            for number in range(warm_rounds + 1):
                for journeys in both:
                    await one_of_each(journeys)
                    if number == 0:
                        journeys.samples.clear()
            warm = [journeys.samples for journeys in both]
            counted = [await counted_once(journeys) for journeys in both]
            purges = [await purge(journeys, 20) for journeys in both]
            await small.work_off_backlog(100)
            idle, idle_counted = await idle_ticks(small)
            await small.administer(25)

            report_speed(cold, warm[0], counted[0])
            await report_mail(small)
            table(
                "Peak memory, MB",
                list(FUNCTIONS),
                [[f"{small.instances[name].peak_megabytes():.1f}" for name in FUNCTIONS]],
            )
            report_cost(warm[0] | idle, counted[0] | idle_counted)
            rows = [
                [label, f"{seconds(warm[1][label]) / seconds(warm[0][label]):.2f}"]
                + ["{:g} read, {:g} write".format(*capacity(each[label][0].step.calls)) for each in counted]
                for label in ("register", "resend", "verify", "code", "mailer")
            ]
            rows.append(
                [
                    "cleanup, per account",
                    "",
                    *("{:.1f} calls, {:.1f} read, {:.1f} write".format(*each) for each in purges),
                ]
            )
            table("Table size", ["", "Latency, larger to smaller", *(f"Units at {size:,}" for size in sizes)], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-build", action="store_true", help="use the binaries that are there")
    parser.add_argument("--accounts", type=int, nargs=2, default=[10_000, 100_000], metavar=("SMALL", "LARGE"))
    parser.add_argument("--cold-rounds", type=int, default=21)
    parser.add_argument("--warm-rounds", type=int, default=100)
    parser.add_argument("--tls-group", default="X25519", help="the server's key exchange, by its name in OpenSSL")
    arguments = parser.parse_args()
    if not arguments.no_build:
        build()
    # In memory, so that the engine's writes do not wait for a disk.
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        asyncio.run(
            benchmark(
                Path(folder), arguments.accounts, arguments.cold_rounds, arguments.warm_rounds, arguments.tls_group
            )
        )


if __name__ == "__main__":
    main()

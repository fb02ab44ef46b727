"""Takes people through the functions, and keeps each kind of request's measurements."""

import re
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from typing import Any

from lambda_host import Instance
from rig import APP_ORIGIN, HOOKED_APP, Rig, Step, mailproof

FUNCTIONS = (
    "stock Rust",
    "Python",
    "register",
    "resend",
    "mailer",
    "verify",
    "session",
    "bypass",
    "webhook",
    "cleanup",
)


@dataclass
class Sample:
    step: Step
    # On the main thread, and on the one that hashes passwords.
    cpu: float
    hash_cpu: float
    log_bytes: int


class Journeys:
    def __init__(self, rig: Rig, instances: dict[str, Instance]) -> None:
        self.rig, self.instances = rig, instances
        self.samples: dict[str, list[Sample]] = defaultdict(list)

    async def measure(self, label: str, instance: Instance, work: Awaitable[Step]) -> Step:
        def meters() -> tuple[float, float, int]:
            return (*instance.cpu_seconds(), instance.log.stat().st_size) if instance.process else (0, 0, 0)

        before = meters()
        step = await work
        whole, main, logged = (after - earlier for after, earlier in zip(meters(), before, strict=True))
        self.samples[label].append(Sample(step, main, whole - main, int(logged)))
        return step

    async def request(
        self, label: str, function: str, route: str, status: int, body: dict[str, str] | str = "", bearer: str = ""
    ) -> Step:
        instance = self.instances[function]
        return await self.measure(label, instance, self.rig.request(instance, route, status, body, bearer))

    async def mailed(self, queued_by: Step, email: str, pattern: str, label: str = "mailer") -> str:
        mailer = self.instances["mailer"]
        sent = await self.measure(label, mailer, self.rig.deliver(mailer, queued_by))
        await self.measure("delivery report", mailer, self.rig.report_delivery(mailer, sent))
        return str(re.findall(pattern, self.rig.mail_text(email), re.MULTILINE)[0])

    async def baselines(self) -> None:
        for name in ("stock Rust", "Python"):
            await self.request(name, name, "GET /", 200)

    async def register(self) -> tuple[dict[str, str], Step]:
        person = self.rig.new_person()
        return person, await self.request("register", "register", "POST /api/v1/auth/register", 201, person)

    async def by_link(self) -> dict[str, str]:
        person, _ = await self.register()
        address = {"email": person["email"]}
        resent = await self.request("resend", "resend", "POST /api/v1/auth/resend-verification-email", 200, address)
        token = await self.mailed(resent, person["email"], r"verify-email\?token=(\w+)")
        await self.request("verify", "verify", "POST /api/v1/auth/verify-email", 200, address | {"token": token})
        return person

    async def by_hosted_page(self) -> None:
        person, registered = await self.register()
        token = await self.mailed(registered, person["email"], r"verify-email\?token=(\w+)")
        await self.request("page", "verify", f"GET /verify-email?token={token}", 200)
        await self.request("button", "verify", "POST /verify-email", 200, f"token={token}")

    async def by_code(self) -> None:
        person = self.rig.new_person()
        started = await self.request("sign-up", "register", "POST /api/v1/users", 201, person)
        code = {"otpCode": await self.mailed(started, person["email"], r"^\d{6}$")}
        token = started.reply()["emailVerificationToken"]
        await self.request("code resend", "resend", "POST /api/v1/users/email-verification-code", 201, "", token)
        await self.request("code", "verify", "POST /api/v1/users/email-verification", 201, code, token)

    async def create(self) -> tuple[str, Step]:
        person = self.rig.new_person()
        body = {"email": person["email"], "name": person["display_name"], "reference": f"user-{self.rig.serial}"}
        body["return_url"] = f"{APP_ORIGIN}/verified"
        return body["email"], await self.request(
            "create", "register", "POST /v1/verifications", 201, body, self.rig.key
        )

    async def create_verification(self) -> tuple[Any, str, str]:
        """Gives the reply, and the mail's link token and code."""
        email, created = await self.create()
        token = await self.mailed(created, email, r"verify-email\?token=(\w+)", "its mail")
        return created.reply(), token, re.findall(r"^\d{6}$", self.rig.mail_text(email), re.MULTILINE)[0]

    async def by_verification_api(self) -> None:
        created, _, code = await self.create_verification()
        route = f"POST /v1/verifications/{created['id']}/check"
        await self.request("check", "verify", route, 200, {"code": code}, self.rig.key)

    async def by_hosted_verification(self) -> None:
        created, token, _ = await self.create_verification()
        query = created["page_url"].partition("?")[2]
        await self.request("waiting page", "verify", f"GET /v1/check-email?{query}", 200)
        await self.request("poll", "verify", f"GET /v1/check-status?{query}", 200)
        await self.request("link page", "verify", f"GET /v1/verify-email?token={token}", 200)
        await self.request("link button", "verify", "POST /v1/verify-email", 303, f"token={token}")
        await self.request("fetch", "verify", f"GET /v1/verifications/{created['id']}", 200, "", self.rig.key)

    async def start_sign_in(self) -> tuple[Any, str]:
        """For one of the app's own users. Gives the reply, and the mail's text."""
        person = self.rig.new_person()
        body = {"purpose": "sign_in", "email": person["email"], "reference": f"user-{self.rig.serial}"}
        body |= {"name": person["display_name"], "return_url": f"{APP_ORIGIN}/finish/sign_in"}
        created = await self.request("create sign-in", "register", "POST /v1/verifications", 201, body, self.rig.key)
        await self.mailed(created, person["email"], r"^\d{8}$", "sign-in mail")
        return created.reply(), self.rig.mail_text(person["email"])

    async def by_checked_sign_in(self) -> None:
        created, mail = await self.start_sign_in()
        route, code = f"POST /v1/verifications/{created['id']}/check", re.findall(r"^\d{8}$", mail, re.MULTILINE)[0]
        await self.request("check sign-in", "verify", route, 200, {"code": code}, self.rig.key)

    async def by_redeemed_sign_in(self) -> None:
        _, mail = await self.start_sign_in()
        token = re.findall(r"verify-email\?token=(\w+)", mail)[0]
        pressed = await self.request("sign-in button", "verify", "POST /v1/verify-email", 303, f"token={token}")
        body = {"ticket": pressed.result.body["headers"]["location"].partition("ticket=")[2], "purpose": "sign_in"}
        await self.request("redemption", "verify", "POST /v1/redemptions", 200, body, self.rig.key)

    async def sign_in(self, person: dict[str, str]) -> None:
        await self.request("login", "session", "POST /api/v1/auth/login", 200, person)

    async def administer(self, rounds: int) -> None:
        """Makes, finds and erases customers."""
        token = mailproof(self.rig.folder, "admin-token")
        for _ in range(rounds):
            customer = {"email": self.rig.new_person()["email"], "name": "Jo"}
            made = await self.request("admin", "bypass", "POST /api/Customers/register", 201, customer, token)
            path = f"/api/Customers/{made.reply()['id']}"
            reads = (path, f"{path}/events", f"/api/Lookup?q={made.reply()['id']}", "/api/Stats", "/console")
            for route, status in (*((f"GET {read}", 200) for read in reads), (f"DELETE {path}", 204)):
                await self.request("admin", "bypass", route, status, "", token)

    async def work_off_backlog(self, sign_ups: int) -> None:
        """Gives the mailer and the webhook function full batches."""
        for _ in range(sign_ups):
            person = self.rig.new_person() | {"app": HOOKED_APP}
            await self.request("hooked", "register", "POST /api/v1/auth/register", 201, person)
        # Each sign-up has one mail, and an event for itself and for the mail.
        for function, least in (("mailer", sign_ups), ("webhook", 2 * sign_ups)):
            jobs = 0
            while taken := (await self.tick(function)).result.body["jobs"]:
                jobs += taken
            log = self.instances[function].log.read_text()
            if jobs < least or "WARN" in log or "ERROR" in log:
                raise RuntimeError(f"{function} took {jobs} jobs: {log[-2000:]}")

    async def send_together(self, mails: int) -> tuple[float, float]:
        """Gives the seconds from the last reply until the provider has accepted them all, and the CPU used."""
        created, mailer = [(await self.create())[1] for _ in range(mails)], self.instances["mailer"]
        replied = time.perf_counter()
        step = await self.measure("batch", mailer, self.rig.deliver(mailer, *created))
        accepted = [call.finished for call in step.calls if call.service == "SESV2"]
        if len(accepted) != mails:
            raise RuntimeError(f"the mailer sent {len(accepted)} of {mails}")
        return max(accepted) - replied, self.samples["batch"][-1].cpu

    async def tick(self, function: str) -> Step:
        return await self.measure(
            f"{function} tick", self.instances[function], self.rig.invoke(self.instances[function], {})
        )


@asynccontextmanager
async def fresh_instances(rig: Rig) -> AsyncIterator[Journeys]:
    async with AsyncExitStack() as stack:
        yield Journeys(rig, {name: await stack.enter_async_context(rig.instance(name)) for name in FUNCTIONS})

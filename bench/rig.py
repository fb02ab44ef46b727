"""A table of a given size, and the functions and requests that are measured against it."""

import hashlib
import json
import os
import ssl
import subprocess
import sys
import time
import urllib.parse
import urllib.request
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aws_proxy import AwsProxy, Call
from lambda_host import Instance, Json, Result

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
MAILPROOF = str(TARGET / "quick/mailproof")
TABLE = "bench"
APP_ORIGIN = "https://app.example.com"
HOOKED_APP = "hooked"
DUMMY_AWS = {
    "AWS_ACCESS_KEY_ID": "bench",
    "AWS_SECRET_ACCESS_KEY": "bench",
    "AWS_REGION": "us-east-1",
    "AWS_DEFAULT_REGION": "us-east-1",
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_ENDPOINT_URL": "http://127.0.0.1:9",
}
LOOPBACK = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@contextmanager
def serving(data: Path, table: str, program: str = MAILPROOF) -> Iterator[Json]:
    """Runs `mailproof serve`, and gives where it is and its `pid`."""
    command = [program, "serve", "--port", "0", "--data", str(data)]
    environment = DUMMY_AWS | {"MAILPROOF_TABLE": table, "MAILPROOF_LOG": "warn"}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            if process.stdout is None or "running" not in process.stdout.readline():
                raise RuntimeError("mailproof serve did not start")
            yield json.loads((data / "served.json").read_text()) | {"pid": process.pid}
        finally:
            process.kill()


def mailproof(data: Path, *arguments: str, **variables: str) -> str:
    line = [MAILPROOF, *arguments, "--data", str(data)]
    return subprocess.run(line, env=DUMMY_AWS | variables, check=True, capture_output=True, text=True).stdout.strip()


def call_engine(served: Json, target: str, body: Json) -> Any:
    headers = {"x-amz-target": target, "authorization": "bench"}
    request = urllib.request.Request(served["endpoints"]["backend"], json.dumps(body).encode(), headers)
    with LOOPBACK.open(request) as reply:
        return json.load(reply)


def add_hooked_app(data: Path, url: str) -> None:
    apps = data.with_suffix(".toml")
    apps.write_text(f'[[app]]\nid = "{HOOKED_APP}"\n[[app.webhook]]\nurl = "{url}"\nsecret_env = "SECRET"\n')
    with serving(data, TABLE):
        mailproof(data, "apps", "apply", str(apps), SECRET="whsec_" + "a" * 44)


def fill(data: Path, accounts: int) -> tuple[float, float]:
    """Imports verified accounts, and gives the command's seconds and peak megabytes."""
    rows = data.with_suffix(".csv")
    with rows.open("w") as file:
        file.write("email,name\n")
        file.writelines(f"customer{n}@example.org,Customer {n}\n" for n in range(accounts))
    with serving(data, TABLE):
        command = [MAILPROOF, "import", str(rows), "--verified", "--data", str(data)]
        started, peak = time.perf_counter(), 0.0
        with subprocess.Popen(command, env=DUMMY_AWS, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            while process.poll() is None:
                status = Path(f"/proc/{process.pid}/status").read_text().partition("VmHWM:")[2].split()
                peak = int(status[0]) * 1024 / 1e6 if status else peak
                time.sleep(0.1)
        if process.returncode != 0:
            raise RuntimeError("the import failed")
    return time.perf_counter() - started, peak


def function_variables(name: str) -> dict[str, str]:
    return DUMMY_AWS | {
        "AWS_LAMBDA_FUNCTION_NAME": name,
        "AWS_LAMBDA_FUNCTION_MEMORY_SIZE": "1769",
        "AWS_LAMBDA_FUNCTION_VERSION": "$LATEST",
        "AWS_SES_FROM_EMAIL": "bench@example.com",
        "MAILPROOF_TABLE": TABLE,
        "MAILPROOF_SECRET_ARN": "mailproof-local",
        "MAILPROOF_LINK_ORIGINS": APP_ORIGIN,
        "MAILPROOF_STACK": "mailproof",
    }


def deployed_binary(name: str) -> str:
    return str(ROOT / f".aws-sam/build/{name.title()}Function/bootstrap")


def gateway_event(route: str, body: Json | str, bearer: str, caller: int = 1) -> Json:
    """Each `caller` has a network of its own."""
    method, target = route.split()
    path, _, query = target.partition("?")
    source = f"2001:db8:{caller >> 16:x}:{caller & 0xFFFF:x}::1"
    agent = "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36"
    return {
        "version": "2.0",
        "routeKey": f"ANY {path}",
        "rawPath": path,
        "rawQueryString": query,
        "headers": {"user-agent": agent} | ({"authorization": f"Bearer {bearer}"} if bearer else {}),
        "requestContext": {
            "domainName": "abcdef1234.execute-api.us-east-1.amazonaws.com",
            "http": {
                "method": method,
                "path": path,
                "protocol": "HTTP/1.1",
                "sourceIp": source,
                "userAgent": agent,
            },
            "requestId": os.urandom(8).hex(),
            "stage": "$default",
            "timeEpoch": 0,
        },
        "body": body if isinstance(body, str) else json.dumps(body),
        "isBase64Encoded": False,
    }


@dataclass
class Step:
    """One invocation, and the AWS calls that it made."""

    result: Result
    calls: list[Call]

    def reply(self) -> Any:
        return json.loads(self.result.body["body"])

    def items_put(self) -> list[Json]:
        transactions = [json.loads(call.request.body) for call in self.calls if call.operation == "TransactWriteItems"]
        return [action["Put"]["Item"] for body in transactions for action in body["TransactItems"] if "Put" in action]


class Rig:
    def __init__(self, served: Json, proxy: AwsProxy, folder: Path, bundle: Path, key: str) -> None:
        self.served, self.proxy, self.folder, self.bundle = served, proxy, folder, bundle
        self.serial, self.key = 0, key

    def instance(self, name: str) -> Instance:
        commands = {
            "stock Rust": [str(TARGET / "baseline/release/baseline")],
            "Python": [sys.executable, "-m", "awslambdaric", "python_baseline.handler"],
        }
        environment = function_variables(name) | self.proxy.endpoints
        environment |= {
            "SSL_CERT_FILE": str(self.bundle),
            "AWS_CA_BUNDLE": str(self.bundle),
            "PYTHONPATH": str(ROOT / "bench/baselines"),
            "MAILPROOF_SEND_RATE": "100000",
        }
        if name == "webhook":
            # Lets it call loopback. Each service's own endpoint still comes first.
            environment["MAILPROOF_LOCAL_ENDPOINT"] = DUMMY_AWS["AWS_ENDPOINT_URL"]
        self.serial += 1
        return Instance(
            commands.get(name, [deployed_binary(name)]),
            environment,
            self.folder / f"{self.serial}.log",
        )

    async def invoke(self, instance: Instance, event: Json) -> Step:
        self.proxy.take_calls()
        return Step(await instance.invoke(event), self.proxy.take_calls())

    async def request(
        self, instance: Instance, route: str, status: int, body: Json | str = "", bearer: str = ""
    ) -> Step:
        """Each request comes from an address of its own, so that no limit is met."""
        self.serial += 1
        step = await self.invoke(instance, gateway_event(route, body, bearer, self.serial))
        if step.result.body["statusCode"] != status:
            raise RuntimeError(f"{route} answered {step.result.body}: {instance.log.read_text()[-2000:]}")
        return step

    def new_person(self) -> Json:
        self.serial += 1
        name = f"annabelle{self.serial:06}"
        email = f"{name}.richie@example.com"
        return {"username": name, "display_name": "Annabelle Richardson", "email": email, "password": "SecurePass123!"}

    async def deliver(self, mailer: Instance, *queued_by: Step) -> Step:
        """Gives the mailer the stream records of the mail that the steps queued."""
        items = [item for step in queued_by for item in step.items_put()]
        keys = [{"pk": item["pk"], "sk": item["sk"]} for item in items if item["kind"]["S"] == "mail"]
        return await self.invoke(mailer, {"Records": [{"eventName": "INSERT", "dynamodb": {"Keys": k}} for k in keys]})

    async def report_delivery(self, mailer: Instance, sent_by: Step) -> Step:
        """Gives the mailer SES's report that the step's mail has arrived."""
        mail = next(json.loads(call.request.body) for call in sent_by.calls if call.service == "SESV2")
        tags = {tag["Name"]: [tag["Value"]] for tag in mail["EmailTags"]}
        detail = {"eventType": "Delivery", "mail": {"destination": mail["Destination"]["ToAddresses"], "tags": tags}}
        step = await self.invoke(mailer, {"source": "aws.ses", "detail-type": "Email Delivered", "detail": detail})
        if step.result.body != {"recipients": 1}:
            raise RuntimeError(f"the mailer answered a delivery report with {step.result.body}")
        return step

    def mail_text(self, email: str) -> str:
        with LOOPBACK.open(f"{self.served['url']}/_dev/mail?to={urllib.parse.quote(email)}") as reply:
            return str(json.load(reply)[-1]["text"])

    def backdate(self, account: str, email: str) -> None:
        """Makes an account and its mail old enough for the cleanup."""
        self._update(f"ACCOUNT#{account}", "SET created_at = :long_ago, due_at = :long_ago")
        self._update(f"ADDRESS#{hashlib.sha256(email.encode()).hexdigest()}", "SET verification_mails[0] = :long_ago")

    def _update(self, partition: str, expression: str) -> None:
        body = {
            "TableName": TABLE,
            "Key": {"pk": {"S": partition}, "sk": {"S": "-"}},
            "UpdateExpression": expression,
            "ExpressionAttributeValues": {":long_ago": {"N": "1"}},
        }
        call_engine(self.served, "DynamoDB_20120810.UpdateItem", body)


@asynccontextmanager
async def rig(data: Path, bundle: Path, tls: ssl.SSLContext) -> AsyncIterator[Rig]:
    with serving(data, TABLE):
        key = mailproof(data, "key", "add", "bench")
    # The stack is given another table, so that its own mailer leaves the benchmark's jobs alone.
    with serving(data, "idle") as served:
        proxy = AwsProxy(int(served["endpoints"]["backend"].rpartition(":")[2]), tls)
        await proxy.start()
        yield Rig(served, proxy, data, bundle, key)

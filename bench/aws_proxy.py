"""Puts TLS in front of a local stack's stand-ins for AWS, and counts what goes through."""

import asyncio
import json
import math
import ssl
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wire import Message, read_message

SERVICES = ("DYNAMODB", "SECRETS_MANAGER", "SESV2")
READS = ("BatchGetItem", "GetItem", "Query")


@dataclass
class Call:
    service: str
    request: Message
    reply: Message
    started: float
    finished: float

    @property
    def operation(self) -> str:
        return self.request.header("x-amz-target").rpartition(".")[2]

    def units(self) -> float:
        """As the engine counts them, index writes included. A failed condition on a small item is one write."""
        consumed: Any = json.loads(self.reply.body).get("ConsumedCapacity")
        if consumed is None:
            if b"ConditionalCheckFailedException" not in self.reply.body:
                raise RuntimeError(f"{self.operation} reported no capacity: {self.reply.body.decode()}")
            return 1
        return math.fsum(part["CapacityUnits"] for part in (consumed if isinstance(consumed, list) else [consumed]))


def dynamodb_calls(calls: list[Call]) -> list[Call]:
    return [call for call in calls if call.service == "DYNAMODB"]


def capacity(calls: list[Call]) -> tuple[float, float]:
    """Read units and write units."""
    calls = dynamodb_calls(calls)
    return sum(c.units() for c in calls if c.operation in READS), sum(
        c.units() for c in calls if c.operation not in READS
    )


def round_trips(calls: list[Call]) -> int:
    """The longest chain of DynamoDB calls in which each began after the one before had been answered."""
    count, last = 0, 0.0
    for call in sorted(dynamodb_calls(calls), key=lambda call: call.finished):
        if call.started >= last:
            count, last = count + 1, call.finished
    return count


def make_certificates(folder: Path) -> Path:
    """Gives a trust store with the system's roots and ours, so that loading it costs what it does on Lambda."""

    def openssl(arguments: str) -> None:
        subprocess.run(["openssl", *arguments.split()], cwd=folder, check=True, capture_output=True)

    new = "req -x509 -newkey rsa:2048 -nodes -days 2"
    openssl(f"{new} -keyout ca.key -out ca.pem -subj /CN=benchmark-root")
    openssl(
        f"{new} -keyout server.key -out server.pem -subj /CN=localhost -CA ca.pem -CAkey ca.key"
        " -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
    )
    system = Path(ssl.get_default_verify_paths().cafile or "/etc/ssl/certs/ca-certificates.crt")
    bundle = folder / "bundle.pem"
    bundle.write_text(system.read_text() + (folder / "ca.pem").read_text())
    return bundle


def server_tls(certificates: Path, group: str) -> ssl.SSLContext:
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificates / "server.pem", certificates / "server.key")
    # Left unsaid, the cost of a handshake would follow the host's OpenSSL settings.
    tls.set_ecdh_curve(group)
    return tls


class AwsProxy:
    """Each service has its own port, so that a function needs a connection for each, as it does on AWS."""

    def __init__(self, backend_port: int, tls: ssl.SSLContext) -> None:
        self.backend_port = backend_port
        self.tls = tls
        self.calls: list[Call] = []
        self.endpoints: dict[str, str] = {}
        self.connections: set[asyncio.Task[None]] = set()
        # Asks for consumed capacity, and holds replies so long that calls made together are seen to overlap.
        self.counting = False
        self.ses_seconds = 0.0

    async def start(self) -> None:
        for service in SERVICES:

            def accept(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, service: str = service) -> None:
                task = asyncio.create_task(self._relay(service, reader, writer))
                self.connections.add(task)
                task.add_done_callback(self.connections.discard)

            server = await asyncio.start_server(accept, "127.0.0.1", 0, ssl=self.tls)
            self.endpoints[f"AWS_ENDPOINT_URL_{service}"] = f"https://127.0.0.1:{server.sockets[0].getsockname()[1]}"

    def take_calls(self) -> list[Call]:
        calls, self.calls = self.calls, []
        return calls

    async def _relay(self, service: str, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        from_backend, to_backend = await asyncio.open_connection("127.0.0.1", self.backend_port)
        try:
            while request := await read_message(reader):
                started = time.perf_counter()
                if self.counting and service == "DYNAMODB":
                    body = json.loads(request.body) | {"ReturnConsumedCapacity": "INDEXES"}
                    request = request.with_body(json.dumps(body).encode())
                    await asyncio.sleep(0.05)
                if self.ses_seconds and service == "SESV2":
                    await asyncio.sleep(self.ses_seconds)
                to_backend.write(request.head + request.body)
                reply = await read_message(from_backend)
                if reply is None:
                    return
                self.calls.append(Call(service, request, reply, started, time.perf_counter()))
                writer.write(reply.head + reply.body)
        finally:
            to_backend.close()
            writer.close()

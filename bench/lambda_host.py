"""Runs a function's process behind the Lambda runtime API, and times it."""

import asyncio
import json
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wire import read_message

Json = dict[str, Any]


@dataclass
class Result:
    body: Json
    seconds: float
    replied_at: float


def process_cpu_seconds(pid: int) -> float:
    return time.clock_gettime((~pid << 3) | 2)  # Linux's id for another process's CPU clock


class Instance:
    """One execution environment. The process starts with the first event, as on a cold start."""

    def __init__(self, command: list[str], environment: dict[str, str], log: Path) -> None:
        self.command, self.environment, self.log = command, environment, log
        self.events: asyncio.Queue[bytes] = asyncio.Queue()
        self.results: asyncio.Queue[tuple[bytes, bytes, float]] = asyncio.Queue()
        self.idle = asyncio.Event()
        self.process: subprocess.Popen[bytes] | None = None
        self.connections: list[asyncio.Task[None]] = []

    async def __aenter__(self) -> "Instance":
        self.server = await asyncio.start_server(self._accept, "127.0.0.1", 0)
        return self

    async def __aexit__(self, *_: object) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()
        self.server.close()
        for connection in self.connections:
            connection.cancel()

    async def invoke(self, event: Json) -> Result:
        self.events.put_nowait(json.dumps(event).encode())
        started = time.perf_counter()
        if self.process is None:
            api = {"AWS_LAMBDA_RUNTIME_API": f"127.0.0.1:{self.server.sockets[0].getsockname()[1]}"}
            with self.log.open("wb") as log:
                self.process = subprocess.Popen(self.command, env=self.environment | api, stdout=log, stderr=log)
        try:
            request, body, finished = await asyncio.wait_for(self.results.get(), 120)
        except TimeoutError:
            raise RuntimeError(f"{self.command} did not answer: {self.log.read_text()}") from None
        if b"/response " not in request:
            raise RuntimeError(f"{self.command} failed: {body.decode()}")
        # What a function does after its reply is billed too.
        await asyncio.wait_for(self.idle.wait(), 120)
        return Result(json.loads(body), finished - started, finished)

    def cpu_seconds(self) -> tuple[float, float]:
        """Of the whole process, and of its main thread. Passwords are hashed on another."""
        pid = self._pid()
        return process_cpu_seconds(pid), int(Path(f"/proc/{pid}/task/{pid}/schedstat").read_text().split()[0]) / 1e9

    def peak_megabytes(self) -> float:
        status = Path(f"/proc/{self._pid()}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6

    def _pid(self) -> int:
        if self.process is None:
            raise RuntimeError("the instance has had no event yet")
        return self.process.pid

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.connections.append(asyncio.create_task(self._serve(reader, writer)))

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            while message := await read_message(reader):
                if message.head.startswith(b"GET"):
                    self.idle.set()
                    event = await self.events.get()
                    self.idle.clear()
                    head = (
                        f"HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nContent-Length: {len(event)}\r\n"
                        f"Lambda-Runtime-Aws-Request-Id: {os.urandom(18).hex()}\r\n"
                        f"Lambda-Runtime-Deadline-Ms: {int(time.time() + 90) * 1000}\r\n"
                        "Lambda-Runtime-Invoked-Function-Arn: arn:aws:lambda:us-east-1:000000000000:function:f\r\n\r\n"
                    )
                    writer.write(head.encode() + event)
                else:
                    self.results.put_nowait((message.head, message.body, time.perf_counter()))
                    writer.write(b"HTTP/1.1 202 Accepted\r\nContent-Length: 0\r\n\r\n")
        finally:
            writer.close()

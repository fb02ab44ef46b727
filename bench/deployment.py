"""The function binaries at work together as on AWS: instances side by side, a stream in shards, a tick and SES."""

import asyncio
import json
import subprocess
import time
import zlib
from collections import defaultdict
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cost import SES_SECONDS
from lambda_host import Instance, Json
from rig import DUMMY_AWS, MAILPROOF, TABLE, call_engine, deployed_binary, function_variables, gateway_event, serving
from wire import read_message

# The stream of a new on-demand table has four shards. The other figures are Lambda's and the template's.
SHARDS, POLL_SECONDS, BATCH_SIZE, TICK_SECONDS = 4, 0.25, 100, 60
MOST_INSTANCES = 8


@dataclass
class Mail:
    text: str
    # When SES accepted it, in seconds since the epoch.
    at: float


class Function:
    """An event goes to an idle instance, or starts a new one."""

    def __init__(self, program: str, variables: dict[str, str], logs: Path, exits: AsyncExitStack) -> None:
        self.program, self.variables, self.logs, self.exits = program, variables, logs, exits
        self.instances: list[Instance] = []
        self.idle: list[Instance] = []
        self.room = asyncio.Semaphore(MOST_INSTANCES)

    async def invoke(self, event: Json) -> Json:
        async with self.room:
            instance = self.idle.pop() if self.idle else await self._new_instance()
            result = await instance.invoke(event)
            self.idle.append(instance)
        return result.body

    def cpu_seconds(self) -> float:
        return sum(instance.cpu_seconds()[0] for instance in self.instances if instance.process)

    async def _new_instance(self) -> Instance:
        instance = Instance([self.program], self.variables, self.logs.with_suffix(f".{len(self.instances)}.log"))
        self.instances.append(instance)
        return await self.exits.enter_async_context(instance)


class Ses:
    """Accepts every mail after the time that the cost model assumes."""

    def __init__(self) -> None:
        self.first_mail_to: dict[str, asyncio.Future[Mail]] = defaultdict(asyncio.Future)
        self.copies = 0
        self.connections: list[asyncio.Task[None]] = []

    def accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.connections.append(asyncio.create_task(self._serve(reader, writer)))

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            while request := await read_message(reader):
                await asyncio.sleep(SES_SECONDS)
                mail = json.loads(request.body)
                first = self.first_mail_to[mail["Destination"]["ToAddresses"][0]]
                if first.done():
                    self.copies += 1
                else:
                    first.set_result(Mail(mail["Content"]["Simple"]["Body"]["Text"]["Data"], time.time()))
                writer.write(b'HTTP/1.1 200 OK\r\nContent-Length: 17\r\n\r\n{"MessageId":"1"}')
        finally:
            writer.close()


@dataclass
class Deployment:
    served: Json
    key: str
    functions: dict[str, Function]
    ses: Ses

    async def post(self, function: str, path: str, body: Json) -> Json:
        return await self.functions[function].invoke(gateway_event(f"POST {path}", body, self.key))

    @asynccontextmanager
    async def mailing(self) -> AsyncIterator[None]:
        """Meanwhile the stream and the tick invoke the mailer. No invocation waits for another shard's or tick's."""
        shards: list[list[Json]] = [[] for _ in range(SHARDS)]
        async with asyncio.TaskGroup() as group:
            sources = (self._read_stream(shards), self._tick(), *map(self._feed, shards))
            tasks = [group.create_task(source) for source in sources]
            yield
            for task in tasks:
                task.cancel()

    async def _tick(self) -> None:
        async with asyncio.TaskGroup() as ticks:
            while True:
                ticks.create_task(self.functions["mailer"].invoke({}))
                await asyncio.sleep(TICK_SECONDS)

    async def _feed(self, shard: list[Json]) -> None:
        while True:
            batch, shard[:] = shard[:BATCH_SIZE], shard[BATCH_SIZE:]
            await (self.functions["mailer"].invoke({"Records": batch}) if batch else asyncio.sleep(POLL_SECONDS))

    async def _read_stream(self, shards: list[list[Json]]) -> None:
        """The engine's stream has one shard, so its records are dealt out by partition key."""

        async def call(operation: str, body: Json, api: str = "DynamoDBStreams") -> Any:
            return await asyncio.to_thread(call_engine, self.served, f"{api}_20120810.{operation}", body)

        table = await call("DescribeTable", {"TableName": TABLE}, "DynamoDB")
        stream = {"StreamArn": table["Table"]["LatestStreamArn"]}
        [shard] = (await call("DescribeStream", stream))["StreamDescription"]["Shards"]
        start = stream | {"ShardId": shard["ShardId"], "ShardIteratorType": "TRIM_HORIZON"}
        iterator = (await call("GetShardIterator", start))["ShardIterator"]
        while True:
            page = await call("GetRecords", {"ShardIterator": iterator})
            iterator = page["NextShardIterator"]
            for record in page["Records"]:
                keys = record["dynamodb"]["Keys"]
                if record["eventName"] == "INSERT" and keys["sk"]["S"].startswith("MAIL#"):
                    shards[zlib.crc32(keys["pk"]["S"].encode()) % SHARDS].append(record)
            await asyncio.sleep(POLL_SECONDS / 2)


@asynccontextmanager
async def deployment(data: Path, binaries: Path | None, settings: dict[str, str]) -> AsyncIterator[Deployment]:
    """With no folder of `binaries`, those that run.py builds are used."""
    command = str(binaries / "mailproof") if binaries else MAILPROOF
    with serving(data, TABLE, command):
        key = subprocess.check_output([command, "key", "add", "bench", "--data", str(data)], env=DUMMY_AWS, text=True)
    async with AsyncExitStack() as exits:
        # The stack is given another table, so that its own mailer leaves these jobs alone.
        served, ses = exits.enter_context(serving(data, "idle", command)), Ses()
        server = await asyncio.start_server(ses.accept, "127.0.0.1", 0, backlog=1000)
        exits.callback(server.close)
        variables = settings | {
            "AWS_ENDPOINT_URL_DYNAMODB": served["endpoints"]["backend"],
            "AWS_ENDPOINT_URL_SECRETS_MANAGER": served["endpoints"]["backend"],
            "AWS_ENDPOINT_URL_SESV2": f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}",
            "MAILPROOF_CHECK_DOMAINS": "false",
            "MAILPROOF_DAILY_CAP": "1000000000",
            # The engine takes one write at a time, and shares its processors with everything else.
            "MAILPROOF_TABLE_TIMEOUT_MS": "5000",
        }
        functions = {}
        for name in ("register", "verify", "mailer"):
            program = str(binaries / name) if binaries else deployed_binary(name)
            functions[name] = Function(program, function_variables(name) | variables, data / name, exits)
        yield Deployment(served, key.strip(), functions, ses)

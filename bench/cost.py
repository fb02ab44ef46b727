"""Prices what was counted. docs/performance.md explains the model."""

import re
from statistics import mean, median

from aws_proxy import capacity, round_trips
from journeys import Sample
from rig import ROOT

# US East list prices, in dollars.
WRITE_UNIT, READ_UNIT = 0.625e-6, 0.125e-6
GATEWAY_REQUEST, LAMBDA_REQUEST, GB_SECOND = 1e-6, 0.2e-6, 0.0000166667
LOG_BYTE = 0.50 / 2**30
SECRET_MONTH, SECRET_READ = 0.40, 0.05 / 10_000
ALARM_METRIC_MONTH, FREE_ALARM_METRICS, DASHBOARD_MONTH = 0.10, 10, 3.00

# What cannot be measured without AWS.
ROUND_TRIP_SECONDS, SES_SECONDS = 0.010, 0.100
PLATFORM_LOG_BYTES, ACCESS_LOG_BYTES = 350, 300
FULL_CPU_MEGABYTES = 1769


def default_of(parameter: str) -> int:
    return int(re.findall(rf"(?s)\n  {parameter}:.*?Default: (\d+)", (ROOT / "template.yaml").read_text())[0])


def memory_size(function: str) -> int:
    template = (ROOT / "template.yaml").read_text()
    resource = next(part for part in re.split(r"\n  (?=\w+:\n)", template) if re.search(rf"Binary: {function}\b", part))
    size = re.findall(r"MemorySize: (?:!Ref )?(\w+)", resource + template)[0]
    return int(size) if size.isdigit() else default_of(size)


def invocation(function: str, timed: list[Sample], counted: list[Sample], through_gateway: bool) -> dict[str, float]:
    """One invocation's cost by item. Below a full CPU, Lambda stretches CPU time in proportion."""
    megabytes, calls = memory_size(function), counted[-1].step.calls
    seconds = median(sample.cpu + sample.hash_cpu for sample in timed) * max(1, FULL_CPU_MEGABYTES / megabytes)
    seconds += round_trips(calls) * ROUND_TRIP_SECONDS + sum(call.service == "SESV2" for call in calls) * SES_SECONDS
    reads, writes = capacity(calls)
    logged = mean(sample.log_bytes for sample in timed) + PLATFORM_LOG_BYTES + through_gateway * ACCESS_LOG_BYTES
    return {
        "DynamoDB": reads * READ_UNIT + writes * WRITE_UNIT,
        "API Gateway": through_gateway * GATEWAY_REQUEST,
        "Lambda": LAMBDA_REQUEST + seconds * megabytes / 1024 * GB_SECOND,
        "Logs": logged * LOG_BYTE,
    }


def total(
    steps: list[tuple[str, str, float]], timed: dict[str, list[Sample]], counted: dict[str, list[Sample]]
) -> dict[str, float]:
    """`steps` are (label, function, times)."""
    items: dict[str, float] = {}
    for label, function, times in steps:
        through_gateway = function not in ("mailer", "webhook", "cleanup")
        for item, dollars in invocation(function, timed[label], counted[label], through_gateway).items():
            items[item] = items.get(item, 0) + dollars * times
    return items


def sign_ups(
    labels: list[tuple[str, str]], timed: dict[str, list[Sample]], counted: dict[str, list[Sample]]
) -> dict[str, float]:
    """`labels` are the steps of a journey with one mail. The brake's write is among the mailer's counted calls."""
    steps = [*labels, ("delivery report", "mailer")]
    items = total([(label, function, 100_000) for label, function in steps], timed, counted)
    # The benchmark's sending rate is too high for any mail to be in the backlog's sample. One that is in it is added to
    # the count beside its request's commit, and taken off in one more round trip of the mailer.
    sampled = 100_000 / max(1, default_of("SendRate") // 2)
    items["DynamoDB"] += sampled * 2 * WRITE_UNIT
    items["Lambda"] += sampled * ROUND_TRIP_SECONDS * memory_size("mailer") / 1024 * GB_SECOND
    return items


def idle_month(timed: dict[str, list[Sample]], counted: dict[str, list[Sample]]) -> dict[str, float]:
    hours = 730
    ticks = [
        ("mailer tick", "mailer", hours * 60.0),
        ("webhook tick", "webhook", hours * 60.0),
        ("cleanup tick", "cleanup", hours),
    ]
    # Allows each of the three a cold start, and so a read of the secret, every hour.
    return total(ticks, timed, counted) | {"Secrets Manager": SECRET_MONTH + 3 * hours * SECRET_READ}


def idle_months(ticks: dict[str, float]) -> dict[str, dict[str, float]]:
    """`ticks` is the idle month's own work. The free tier covers its Lambda time and logs, and a dashboard."""
    watched = len(re.findall(r"MetricName: ", (ROOT / "template.yaml").read_text()))
    paid = {"Alarms": watched * ALARM_METRIC_MONTH, "Dashboard": DASHBOARD_MONTH}
    free = {"Alarms": (watched - FREE_ALARM_METRICS) * ALARM_METRIC_MONTH, "Lambda": 0, "Logs": 0}
    return {"An idle month": ticks | paid, "An idle month, with the free tier": ticks | free}

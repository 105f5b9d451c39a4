"""Small plants in hours, and the logs that they write."""

from cellchain.experiments.support.event_logs import (
    chain_of,
    simulated_log,
)
from cellchain.model import Instance


def shifts(*rows):
    return [dict(zip(("days", "start", "end"), row.split(), strict=True)) for row in rows]


def step(machine, mean, cv=0.5):
    return {"machine": machine, "time": {"mean": mean, "cv": cv}}


def hold(mean, cv=0.4):
    return {"hold": {"mean": mean, "cv": cv}}


def plant(machines, parts, **more):
    return Instance(time_unit="hour", machines=machines, parts=parts, **more)


def log_of(instance, orders=3000, kind="whole", plan=None):
    return simulated_log(instance, chain_of(instance, plan), orders, 1, kind)

"""Logs that a simulated plant would keep, and how near a fitted plant is to the true one."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from cellchain.logs import EventLog
from cellchain.logs.internal import WEEK, Flags, Opening, hours_in, log_of
from cellchain.model import Instance, Machine, Operation, Part, Plan
from cellchain.model.internal import DAY, distribution_of, open_spans, routes_of
from cellchain.optimize import fcfs_plan
from cellchain.simulation import simulate
from cellchain.simulation.internal import History, TickChain, history

MONDAY = datetime(2031, 1, 6)
KINDS = ("whole", "cut", "no releases", "no set-ups", "to the minute")
"""A whole log starts empty and follows its orders to their end. The others are a window on a
running plant, and may lack releases, leave set-ups out, or round their times."""


def chain_of(instance: Instance, plan: Plan | None = None) -> TickChain:
    return TickChain.of(instance, plan or fcfs_plan(instance))


def simulated_log(
    instance: Instance, chain: TickChain, orders: int, seed: int, kind: str = "whole"
) -> EventLog:
    """A log of about so many orders, of one of the `KINDS`."""
    ahead = 0 if kind == "whole" else orders // 2
    run = history(chain, seed=seed, orders=ahead + orders)
    if kind == "no set-ups":
        run = replace(run, steps=replace(run.steps, started=run.steps.work_started))
    log = replace(log_of(run, hours_in(instance)), origin=MONDAY)
    if kind == "whole":
        return log
    log = log.only((log.start >= log.released[ahead]) & (log.end <= log.released[-1]))
    if kind == "no releases":
        return replace(log, released=np.full(len(log.part), np.nan))
    if kind == "to the minute":
        times = ("start", "end", "released")
        return replace(log, **{name: np.round(60 * getattr(log, name)) / 60 for name in times})
    return log


def oracle(plant: Instance, run: History) -> Instance:
    """The true plant, but for the rates, shares and mean times that it showed in ``run``.

    A fit has to find all the rest too, so this is about as near as one can come from that log.
    """
    calendars = {calendar.name: calendar for calendar in plant.calendars}
    opening, hours = Opening.of(calendars.get(plant.demand_calendar or "")), hours_in(plant)
    placed = opening.clock(run.orders.placed * hours) * WEEK / opening.hours / hours
    parts = []
    for part in plant.parts:
        own = run.orders.part == run.parts.index(part.name)
        rate = (own.sum() - 1) / np.ptp(placed[own])
        parts.append(part.replace(demand_rate=rate, route=None, routes=_routes(part, run, own)))
    return plant.replace(parts=parts, machines=[_machine(own, run) for own in plant.machines])


def _machine(machine: Machine, run: History) -> Machine:
    """A machine with the mean set-up and the share of repairs that it showed."""
    own = run.steps.machine == run.machines.index(machine.name)
    setups, repaired = run.steps.setup[own], run.steps.repair[own].sum()
    if machine.setup and setups.any():
        setup = distribution_of(machine.setup).replace(mean=setups[setups > 0].mean())
        machine = machine.replace(setup=setup)
    if (stops := machine.breakdowns) and repaired:
        # The number of failures and their mean length are equally uncertain.
        more = np.sqrt(repaired / run.steps.work[own].sum() * stops.uptime / stops.repair)
        stops = stops.replace(uptime=stops.uptime / more, repair=stops.repair * more)
        machine = machine.replace(breakdowns=stops)
    return machine


def _routes(part: Part, run: History, own: Flags) -> list[dict[str, Any]]:
    """A part's routes as its ``own`` orders took them. Equal steps share their times."""
    times, taken = defaultdict(list), []
    for variant, route in enumerate(routes_of(part)):
        if (orders := own & (run.orders.variant == variant)).any():
            taken.append((orders.sum() / own.sum(), route.steps))
            columns = run.steps.work[orders[run.steps.order]].reshape(orders.sum(), -1).T
            for step, column in zip(route.steps, columns, strict=True):
                times[step].extend(column)

    def seen(step: Any) -> Any:
        field = "time" if isinstance(step, Operation) else "hold"
        time = distribution_of(getattr(step, field)).replace(mean=np.mean(times[step]))
        return step.replace(**{field: time})

    return [{"share": share, "steps": list(map(seen, steps))} for share, steps in taken]


def as_table(log: EventLog) -> pd.DataFrame:
    """The log as a plant's system would export it, to the second."""
    table = log.to_frame().sort_values("end", kind="stable").rename(columns=str.capitalize)
    for name in table.select_dtypes("datetime"):
        table[name] = table[name].dt.round("s")
    return table


def mean_flow(instance: Instance, plan: Plan | None, orders: int, seed: int) -> float:
    """The long-run mean hours from release to last end, which is what a log can show."""
    run = history(chain_of(instance, plan), seed=seed, orders=orders)
    return float(log_of(run, hours_in(instance)).flow[orders // 20 :].mean())


def utilizations(instance: Instance, orders: int, seed: int) -> dict[str, float]:
    """The long-run loads, with the set-ups that really occur."""
    plan = fcfs_plan(instance)
    result = simulate(instance, plan, orders=orders // 2, replications=2, seed=seed, workers=1)
    return {name: machine.utilization.mean for name, machine in result.machines.items()}


def with_demand(instance: Instance, factor: float) -> Instance:
    parts = [part.replace(demand_rate=factor * part.demand_rate) for part in instance.parts]
    return instance.replace(parts=parts)


def calendar_error(true: Instance, fitted: Instance) -> int:
    """The longest stretch, in minutes, for which a machine is open in only one of the plants."""

    def open_minutes(instance: Instance) -> dict[str, np.ndarray]:
        calendars = {calendar.name: open_spans(calendar) for calendar in instance.calendars}
        minutes = {machine.name: np.zeros(7 * DAY, bool) for machine in instance.machines}
        for machine in instance.machines:
            for opens, closes in calendars.get(machine.calendar or "", [(0, 7 * DAY)]):
                minutes[machine.name][opens:closes] = True
        return minutes

    truth, longest = open_minutes(true), 0
    for name, minutes in open_minutes(fitted).items():
        wrong = np.tile(minutes != truth[name], 2)
        edges = np.flatnonzero(np.diff(wrong, prepend=False, append=False))
        longest = max(longest, int(np.diff(edges)[::2].max(initial=0)))
    return longest

"""A replay as one HTML file, with its script, its style and its data inside."""

import base64
import hashlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...model import Instance, Plan
from ...model.internal import full_choices, holds_of, machines_by_cell, seconds_in
from ...runtime.output import PathLike, atomic
from ..notation import dispatch_words, time_unit

if TYPE_CHECKING:
    from ...validation import Replay

_FOLDER = Path(__file__).parent
_SCRIPTS = ("common.js", "floor.js", "gantt.js", "player.js")
_MOST_LEVELS_NAMED = 6


def save_replay(replay: "Replay", path: PathLike) -> None:
    """Write a replay as one HTML page that needs no other file and no network."""
    from jinja2 import Environment, StrictUndefined  # the report layer is imported by every command

    def source(name: str) -> str:
        return (_FOLDER / name).read_text(encoding="utf-8")

    script = '"use strict";\n' + "\n".join(map(source, _SCRIPTS))
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    page = environment.from_string(source("replay.jinja")).render(
        replay=replay,
        instance=replay.instance,
        data=_data(replay),
        style=source("replay.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with atomic(path) as temporary:
        temporary.write_bytes(page.encode())


def _data(replay: "Replay") -> dict[str, Any]:
    """What the script reads. Parts, machines and calendars are known by their positions."""
    instance = replay.instance
    parts = {part.name: index for index, part in enumerate(instance.parts)}
    machines = {machine.name: index for index, machine in enumerate(instance.machines)}
    calendars: dict[str | None, int] = {name: index for index, name in enumerate(replay.closed)}

    def stage(fields: dict[str, Any]) -> dict[str, Any]:
        fields["machine"] = machines.get(fields["machine"])
        return {key: value for key, value in fields.items() if value is not None}

    return {
        "start": replay.start,
        "end": replay.end,
        "placed": max(1, sum(order.placed >= replay.start for order in replay.orders)),
        "unit": time_unit(instance),
        "weekly": bool(instance.calendars),
        "secondsPerUnit": seconds_in(instance.time_unit),
        "holds": any(map(holds_of, instance.parts)),
        "closed": list(replay.closed.values()),
        "parts": [
            {"name": part.name, "due": part.due, "delivered": bool(part.delivery_time)}
            for part in instance.parts
        ],
        "machines": [
            {"name": m.name, "servers": m.servers, "calendar": calendars.get(m.calendar)}
            for m in instance.machines
        ],
        "orders": [
            {"part": parts[order.part], "number": order.number, "placed": order.placed}
            for order in replay.orders
        ],
        "plans": [
            {
                "name": name,
                "rule": _rule(plan),
                "cells": _cells(instance, plan, machines),
                "suppliers": [c.supplier for c in full_choices(instance, plan).values()],
                "delivered": [order.delivered[index] for order in replay.orders],
                "stages": [[stage(dict(vars(s))) for s in o.stages[index]] for o in replay.orders],
            }
            for index, (name, plan) in enumerate(zip(replay.names, replay.plans, strict=True))
        ],
    }


def _cells(instance: Instance, plan: Plan, machines: dict[str, int]) -> list[dict[str, Any]]:
    if instance.cells is None or len(plan.cells) < len(machines):
        return [{"name": "Machines", "machines": list(machines.values())}]
    return [
        {"name": f"Cell {cell}", "machines": [machines[name] for name in names]}
        for cell, names in machines_by_cell(plan).items()
    ]


def _rule(plan: Plan) -> str:
    served = dispatch_words(plan.dispatch)
    if len(plan.priority) == 1:
        return f"Orders are served {served}."
    levels = [level if isinstance(level, str) else ", ".join(level) for level in plan.priority]
    order = f"{len(levels)} priority levels"
    if len(plan.levels()) <= _MOST_LEVELS_NAMED:
        order = f"Priority: {'; then '.join(levels)}"
    return f"{order}. Within a level, orders are served {served}."

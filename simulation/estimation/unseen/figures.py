"""A simulation's figures, with room for what it has missed."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ....model import Estimate, Figures, PartFigures
from .missed import Missed
from .stakes import widen, widen_amount

_Figures = TypeVar("_Figures", bound=Figures[Estimate])

_USES = {
    "transport": ("inbound", "outbound"),
    **{use: (use,) for use in ("work", "setup", "repair", "holds")},
}


def widened(figures: _Figures, missed: Missed) -> _Figures:
    """``figures`` with wider intervals wherever much hangs on events that the run seldom met."""
    chain, delays = missed.sample.chain, missed.delays
    parts, machines = dict(figures.parts), dict(figures.machines)
    at = {machine.name: delays.at(index) for index, machine in enumerate(chain.machines)}
    waits = {n: delays.together(delays.waits, q) for n, q in zip(at, delays.queues.T, strict=True)}
    uses = {use: delays.together(delays.own, delays.used_for(*of)) for use, of in _USES.items()}
    uses["moves"] = delays.together(delays.own, delays.used_for("route"))
    uses["moves"] *= [planned_part.move_time > 0 for planned_part in chain.planned_parts]
    uses["queueing"] = delays.together(delays.waits)
    closing = np.flatnonzero(chain.open_shares < 1).tolist()
    uses["closed"] = delays.together(delays.own + delays.waits, delays.at(*closing))
    inbound = delays.together(delays.own, delays.used_for("inbound"))
    produced = delays.together(delays.own + delays.waits, ~delays.used_for("outbound"))
    late = delays.together(delays.late) + missed.lateness.late

    def widen_part(part: PartFigures[Estimate], i: int) -> PartFigures[Estimate]:
        blur, late_blur = missed.blur.times[i], missed.tardiness_blur[i]
        delay_cost = chain.planned_parts[i].part.delay_cost
        on_time, split = part.on_time, part.time_split
        if on_time:
            on_time = widen(on_time, 0, late[i], missed.blur.share * (late_blur > 0))
            on_time = Estimate(on_time.mean, max(on_time.low, 0.0), min(on_time.high, 1.0))
        if split:
            blurs = {"queueing": blur, "closed": blur * bool(closing)}
            split = {
                use: widen_amount(t, uses[use][i], blurs.get(use, 0)) for use, t in split.items()
            }
        return replace(
            part,
            cost=widen_amount(part.cost, missed.order_costs[i], blur=delay_cost * late_blur),
            picked_up=widen_amount(part.picked_up, inbound[i] / 2),
            arrived=widen_amount(part.arrived, inbound[i]),
            produced=widen_amount(part.produced, produced[i], blur=blur),
            lead_time=widen_amount(part.lead_time, missed.lead_times[i], blur=blur),
            wait=widen_amount(part.wait, uses["queueing"][i], blur=blur),
            waits={
                name: widen_amount(w, waits[name][i], blur=blur) for name, w in part.waits.items()
            },
            tardiness=widen_amount(part.tardiness, missed.tardiness[i], blur=late_blur),
            on_time=on_time,
            time_split=split,
        )

    for index, planned_part in enumerate(chain.planned_parts):
        parts[planned_part.part.name] = widen_part(parts[planned_part.part.name], index)
    for name, machine in machines.items():
        busy = float(delays.together(delays.busy, at[name]))
        machines[name] = replace(machine, utilization=widen_amount(machine.utilization, busy))
    terms = {
        name: widen_amount(term, missed.term(name), blur=missed.cost_blur * (name == "delay"))
        for name, term in figures.terms.items()
    }
    cost = missed.widen_cost(figures.cost)
    return replace(figures, cost=cost, terms=terms, parts=parts, machines=machines)

"""The advice in plain sentences."""

from collections.abc import Mapping, Sequence

from ....model import Estimate, Instance, Plan
from ....model.internal import amount
from ....runtime.errors import quote
from ....runtime.words import joined
from ...wording import interval
from .result import ExtraHour, ExtraServer, Fleet, Growth
from .saturation import groups_all

_MOST_NAMED = 4


def on_capacity(extras: Sequence[ExtraServer | ExtraHour], cost: Estimate | None) -> str:
    """``extras`` are of one kind, best first. ``cost`` is the base's, if it settles."""
    if not extras:
        return ""
    best = extras[0]
    what = "One more server" if isinstance(best, ExtraServer) else "Closing an hour later"
    if best.cost is None:
        return f"{what} does not let the plant settle, wherever it was tried."
    if cost is None or best.saving is None:
        return (
            f"{what} at {_where(best)} lets the plant settle, at a cost of {interval(best.cost)}."
        )
    savings = [(_where(extra), extra.saving) for extra in extras if extra.saving]
    clear = [(where, saving) for where, saving in savings if saving.low > 0]
    if not clear:
        return f"{what} is not shown to save anything, wherever it was tried."
    where, saving = clear[0]
    verb = "saves most" if saving is best.saving else "is shown to save"
    sentence = (
        f"{what} {verb} at {where}: {interval(saving)}, or {saving.mean / cost.mean:.1%} of the "
        "cost."
    )
    if close := [name for name, own in savings if own is not saving and own.high >= saving.low]:
        more = "" if saving is best.saving else " or more"
        sentence += f" At {joined(_some(close), 'or')} it may save as much{more}."
    return sentence


def on_promises(due_dates: Mapping[str, float], service: float, unit: str) -> str:
    if not due_dates:
        return ""
    start = f"To deliver {100 * service:g}% of each part's orders on time, promise"
    unit = f" (unit: {unit})" if unit else ""
    if len(due_dates) <= _MOST_NAMED:
        promises = [f"{due:,.12g} for {name}" for name, due in due_dates.items()]
        return f"{start} {joined(promises)}{unit}."
    least, most = min(due_dates.values()), max(due_dates.values())
    return f"{start} from {least:,.12g} to {most:,.12g}, by part{unit}."


def on_growth(instance: Instance, plan: Plan, growth: Growth) -> str:
    unsettled = [level.factor for level in growth.levels if not level.settled]
    if 1 in unsettled and growth.full_at > 1:
        return (
            "The plant does not settle as it is, so no room for more demand is shown. The busiest "
            f"machine is {growth.bottleneck}."
        )
    sentence = f"{growth.bottleneck} fills first, at {_demand(growth.full_at)}"
    if growth.full_at < growth.ceiling:
        sentence += (
            ", with the set-ups that this plan brings. Fewer set-ups can stretch that to at most "
            f"{_demand(growth.ceiling)}"
        )
    elif groups_all(plan) and any(machine.setup for machine in instance.machines):
        sentence += ", by its work alone. Set-ups may end the growth sooner"
    if unsettled and 1 not in unsettled:
        sentence += f". The run at {_demand(unsettled[0])} already does not settle"
    return f"{sentence}."


def on_fleet(fleet: Mapping[str, Fleet]) -> str:
    sizes = ", ".join(f"{name} {size.p99}" for name, size in fleet.items())
    return f"The fleet that is enough 99% of the time: {sizes}." if fleet else ""


def _where(extra: ExtraServer | ExtraHour) -> str:
    if isinstance(extra, ExtraServer):
        return extra.machine
    return f"all machines on {quote(extra.calendar)}" if extra.machines[1:] else extra.machines[0]


def _demand(factor: float) -> str:
    change = 100 * abs(factor - 1)
    text = f"{change:.2g}" if change < 10 else amount(round(change))
    return f"{text}% {'more' if factor >= 1 else 'less'} demand"


def _some(items: Sequence[str]) -> Sequence[str]:
    if len(items) > _MOST_NAMED + 1:
        return [*items[:_MOST_NAMED], f"{len(items) - _MOST_NAMED} others"]
    return items

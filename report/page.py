"""The report as one self-contained HTML page."""

import base64
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib.figure import Figure

from ..model import Instance, Plan
from ..model.internal import full_choices
from ..validation import Comparison, Study, Validation
from . import answers, instructions, plots
from .notation import dispatch_words, number, percent, time_uses
from .plots.canvas import svg_of
from .record import settings_of
from .subject import Reportable, leader, subject_of


def render(result: Reportable, files: Sequence[str], **more: object) -> str:
    """The page for ``result``, which names ``files`` as those that belong with it.

    ``more`` are further values for its template.
    """
    subject = subject_of(result)

    def image(plot: str) -> str:
        return image_of(getattr(plots, f"plot_{plot}")(result))

    values: dict[str, object] = {
        "result": result,
        "subject": subject,
        "instance": subject.instance,
        "simulated": subject.simulated,
        "tests": subject.validations,
        "settings": settings_of(result),
        "files": files,
        "image": image,
        "time_uses": time_uses,
    }
    if isinstance(result, Comparison):
        values |= {
            "leader": leader(result),
            "decisions": _differing(subject.instance, result.plans),
        }
    elif subject.validations:
        first = subject.validations[0]
        values |= {"parts": _worst_parts(subject.validations), "waits": _worst_waits(first)}
    if isinstance(result, Study):
        values |= {"words": answers, "how": instructions}
    return templates().get_template(f"{subject.command}.jinja").render(values | more)


def image_of(figure: Figure) -> str:
    """A plot as the source of an image in the page."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg_of(figure).encode()).decode()}"


@cache
def templates() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "percent": percent, "in_words": dispatch_words}
    return environment


def _worst_parts(tests: Sequence[Validation]) -> list[str]:
    """The parts by verdict, so that a table cut short keeps those where a model fails."""
    order = ("differs", "inconclusive", "agrees")
    return sorted(
        tests[0].plan.levels(),
        key=lambda name: sorted(order.index(test.verdicts.lead_time[name]) for test in tests),
    )


def _worst_waits(test: Validation) -> list[tuple[str, str]]:
    """Pairs of a part and a machine on its route, from the model's largest error down."""
    errors = {
        (name, machine): abs(wait.mean - test.predicted.parts[name].waits.get(machine, 0))
        for name, part in test.simulated.parts.items()
        for machine, wait in part.waits.items()
    }
    return sorted(errors, key=lambda pair: -errors[pair])


def _differing(instance: Instance, plans: Sequence[Plan]) -> list[tuple[str, str, list[object]]]:
    """Each decision on which the plans differ: what it is about, its kind, and their choices."""
    levels = [plan.levels() for plan in plans]
    choices = [full_choices(instance, plan) for plan in plans]
    rows: list[tuple[str, str, list[object]]] = [
        ("All queues", "rule", [dispatch_words(plan.dispatch) for plan in plans]),
    ]
    for machine in instance.machines:
        rows.append((machine.name, "cell", [plan.cells.get(machine.name, 1) for plan in plans]))
    for part in choices[0]:
        rows.append((part, "priority", [level[part] + 1 for level in levels]))
        for kind in ("supplier", "inbound", "outbound"):
            rows.append((part, kind, [getattr(choice[part], kind) for choice in choices]))
    return [row for row in rows if len(set(row[2])) > 1]

"""The page and the tables of a what-if or an advice."""

from collections.abc import Sequence

import pandas as pd

from ...runtime.output import frame_rows
from ...validation import Advice, WhatIf
from ...validation.internal import with_base
from .. import page
from ..record import settings_of
from ..tables import Rows, stack
from . import listings

_TABLES = ("capacity", "hours", "due_dates", "growth", "fleet")


def render(result: WhatIf | Advice, files: Sequence[str]) -> str:
    """The page for ``result``, which names ``files`` as those that belong with it."""
    if isinstance(result, WhatIf):
        return page.render(result, files, shares=listings.SHARES, table=listings.scenarios(result))
    return page.render(result, files, shares=listings.SHARES, tables=listings.answers(result))


def tables_of(result: WhatIf | Advice) -> dict[str, Rows]:
    """Each table's rows by its name, the header first."""
    if isinstance(result, WhatIf):
        findings, frames = {"answer": result.summary}, {"scenarios": result.to_frame()}
        frames |= {table: _by_scenario(result, table) for table in ("terms", "parts", "machines")}
    else:
        findings = dict(result.answers)
        frames = {table: result.to_frame(table) for table in _TABLES}
    warnings = [("warning", warning) for warning in result.warnings]
    return {
        "summary": [("topic", "finding"), *findings.items(), *warnings],
        "settings": [("setting", "value"), *settings_of(result).items()],
        **{name: frame_rows(frame) for name, frame in frames.items()},
    }


def _by_scenario(result: WhatIf, table: str) -> pd.DataFrame:
    """One table of the figures of all scenarios that settle."""
    scenarios = with_base(result)
    frames = {row: s.simulated.to_frame(table) for row, s in enumerate(scenarios) if s.simulated}
    if not frames:
        return pd.DataFrame(columns=["scenario"])
    stacked = stack("scenario", frames)
    return stacked.assign(scenario=[scenarios[row].name for row in stacked["scenario"]])

"""Rows on their way from a sheet to the strict reader, and the names that they may refer to."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ..sheets.cells import Cells
from ..tables.findings import Row
from ..tables.values import Cell, CellError, as_text
from .units import Unit, unit_of


@dataclass(slots=True, eq=False)
class Typed(Row):
    """A row with what its sheet says about it.

    ``units`` come from headings and from units beside the row. A ``literal`` row has the note
    "as typed". ``slip`` is why its fields may have slipped against their headings.
    """

    units: Mapping[str, Unit]
    after_gap: bool = False
    literal: bool = False
    slip: str = ""

    def text(self, column: str) -> str:
        return text_of(self.cells.get(column))


def text_of(value: Cell | None) -> str:
    """A cell as a name; empty if it is none."""
    try:
        return "" if value is None else as_text(value)
    except CellError:
        return ""


def line_of(row: Cells) -> str:
    """A title or a footnote as one text. Each cell is a clause, unless it is only a unit."""
    texts = (text_of(value) for _, value in sorted(row.items()))
    return "".join(f"{' ' if unit_of(text) else '; '}{text}" for text in texts).lstrip("; ")


def loose(name: str) -> str:
    """A name without its case and spacing."""
    return re.sub(r"[\s_]+", "", name).casefold()


class Known:
    """The names of one kind."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.names = set(names) - {""}
        self._alike: dict[str, list[str]] = {}
        for name in self.names:
            self._alike.setdefault(loose(name), []).append(name)

    def find(self, text: str) -> str | None:
        """The one name that ``text`` is, apart from case and spacing."""
        if text in self.names:
            return text
        alike = self._alike.get(loose(text), ())
        return alike[0] if len(alike) == 1 else None


Names = Mapping[str, Known]
"""By kind, such as "machine"."""

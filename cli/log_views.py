"""A fit and a back-test in the terminal."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..logs import Fit
from ..model.internal import amount
from .console import printable, say, table

if TYPE_CHECKING:
    from ..validation import Backtest

_MOST_ROWS = 20


def fit(result: Fit) -> None:
    unit = result.instance.time_unit
    _read(result)
    say("")
    machines = sorted(result.machines.items(), key=lambda item: -item[1].load)
    rows = [
        (n, m.hours, str(m.servers), f"{m.load:.1%} ± {m.load_margin:.1%}", f"{m.operations:,}")
        for n, m in machines
    ]
    _table("Machines", ("Machine", "Open", "Servers", "Load", "Operations"), rows, text=2)
    parts = sorted(result.parts.items(), key=lambda item: -item[1].orders)
    lines = [(n, f"{p.orders:,}", str(p.routes), amount(p.flow_time)) for n, p in parts]
    _table("Parts", ("Part", "Orders", "Routes", f"Flow time ({unit})"), lines)
    _list("Odd in this log", result.oddities)
    _list("Thin data", result.thin)
    _list("Assumed", result.assumed)
    say(
        f"The mean flow time ({unit}) is {amount(result.flow_time)}. Of that, "
        f"{result.hold_share:.0%} is holds: idle time that queueing and closed hours do not "
        "explain, and that no plan can shorten.",
        "bold",
    )


def backtest(result: "Backtest") -> None:
    _read(result)
    say("")
    figures = zip(
        result.observed.named(), result.simulated.named(), result.verdicts.named(), strict=True
    )
    whole, parts, machines = [], [], {}
    for (name, of, seen), (*_, made), (*_, verdict) in figures:
        shown = "{:.1%}".format if name == "utilization" else amount
        cells = verdict, shown(seen), shown(made.mean), f"{shown(made.low)} to {shown(made.high)}"
        if name == "utilization":
            machines[of] = (of, *cells)
        elif not of:
            whole.append((name.capitalize(), *cells))
        elif name.startswith("mean") or verdict == "differs":
            parts.append((f"{of}: {name}", *cells))
    header = ("Verdict", "Log", "Simulated", "Range of chance")
    unit = result.instance.time_unit or "time unit"
    _table(f"All orders (by the {unit})", ("Figure", *header), whole, text=2)
    if parts:
        parts.sort(key=lambda row: row[1] != "differs")
        _table("Parts", ("Part", *header), parts, text=2)
    rows = [machines[name] for name in result.furthest_off()]
    _table("Utilization, the furthest off first", ("Machine", *header), rows, text=2)
    _list("Odd in this log", result.oddities)
    _list("Assumed", result.assumed)
    say(f"Verdict: {result.verdict}. {result.summary}", "bold")


def _read(result: "Fit | Backtest") -> None:
    read = result.read
    held_back = f" {read.held_back:,} operations outside that period are held back." * bool(
        read.held_back
    )
    say(
        f"Read {read.rows:,} rows, and used {read.operations:,} operations of {read.orders:,} "
        f"orders, from {read.start} to {read.end}.{held_back}"
    )
    say("Columns: " + ", ".join(f"{role} = {heading}" for role, heading in read.columns.items()))
    for cause, count in result.dropped.items():
        first = (
            f" (the first is {read.first_dropped[cause]})" if cause in read.first_dropped else ""
        )
        say(f"Dropped {count:,} where the row {cause}{first}.")


def _table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]], text: int = 1) -> None:
    if len(rows) > _MOST_ROWS:
        title += f" ({_MOST_ROWS} of {len(rows):,}; --json has all)"
    table(title, header, [list(map(printable, row)) for row in rows[:_MOST_ROWS]], text)


def _list(title: str, sentences: Sequence[str]) -> None:
    if sentences:
        say(title, "bold")
        for sentence in sentences:
            say(f"- {sentence}")
        say("")

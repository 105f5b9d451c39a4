"""The figure that every plot starts from, its style, and labels that stay text."""

import io
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names

from ...model import Estimate

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, RED, GREEN, SKY = "#0072b2", "#e69f00", "#d55e00", "#009e73", "#56b4e9"
INK, GREY, PALE = "#1c2733", "#5d6b7a", "#e3e8ee"
MODEL_COLORS = {"paper": ORANGE, "printed": ORANGE, "refined": SKY}
MOST_ROWS = 30
WIDTH = 8.0

_CJK_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Hiragino Sans")
_STYLE = {
    "font.family": ["sans-serif", *sorted(set(_CJK_FONTS) & set(get_font_names()))],
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    "font.size": 9,
    "text.color": INK,
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.labelcolor": GREY,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "grid.color": PALE,
    "legend.frameon": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "figure.constrained_layout.h_pad": 0.06,
    # Text stays text, so that a browser sets any script in its own fonts.
    "svg.fonttype": "none",
    "svg.hashsalt": "cellchain",
}


@contextmanager
def styled() -> Iterator[None]:
    """Our style in place of the caller's, whose TeX or dark theme would garble the plots."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
        yield


class Plot(Figure):
    """A figure that keeps its style whenever it is drawn, and shows itself without pyplot."""

    def draw(self, renderer: Any) -> None:
        with styled():
            super().draw(renderer)

    def get_tightbbox(self, *args: Any, **options: Any) -> Any:
        with styled():
            return super().get_tightbbox(*args, **options)

    def _repr_svg_(self) -> str:
        return svg_of(self)


def svg_of(figure: Figure) -> str:
    """The figure as SVG, the same text every time."""
    text = io.StringIO()
    with styled():
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator")))
    return text.getvalue()


def canvas(title: str, height: float, *, settled: bool = True) -> tuple[Figure, Axes]:
    """A figure with one axes. Its title owns up to a run that does not settle."""
    figure = Plot(figsize=(WIDTH, height), layout="constrained")
    if not settled:
        title += ": the run does not settle"
    figure.suptitle(
        title, x=0.008, ha="left", size=11, weight="bold", color=INK if settled else RED
    )
    return figure, figure.add_subplot()


def row_canvas(title: str, names: Sequence[str], *, settled: bool = True) -> tuple[Figure, Axes]:
    """A figure with a row for each name, from 0 at the top."""
    pitch = 0.34 if len(names) <= 12 else 0.23
    figure, axes = canvas(title, 1.35 + pitch * len(names), settled=settled)
    axes.set_yticks(range(len(names)), [label(name) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")
    return figure, axes


def legend(figure: Figure) -> None:
    figure.legend(loc="outside lower center", ncols=5, columnspacing=1.5, handlelength=1.6)


def plain_numbers(axis: Axis) -> None:
    """Whole numbers with separators, instead of an offset or a power of ten in a corner."""
    axis.set_major_formatter("{x:,.10g}")


def whiskers(values: Sequence[Estimate]) -> list[list[float]]:
    """The reach of each interval below and above its mean, as `errorbar` takes it."""
    return [[max(v.mean - v.low, 0) for v in values], [max(v.high - v.mean, 0) for v in values]]


def label(text: str, room: int = 30) -> str:
    """A user's text on one line of about ``room`` letters, never to be read as mathtext."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    widths = [2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text]
    if sum(widths) > room:
        # Long names often differ only at their ends, so the middle goes.
        head = sum(width <= 0.6 * room for width in accumulate(widths))
        tail = sum(width < 0.4 * room for width in accumulate(reversed(widths)))
        text = f"{text[:head]}…{text[-tail:]}"
    return text.replace("$", r"\$")

"""The one style of every figure: colour-blind safe, and readable in greyscale."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure as Canvas
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, MaxNLocator

from .blocks import Figure
from .svg import simplified

WIDTH_IN = 6.69  # The text block: 170 mm.
_POINTS_PER_INCH = 72
_LEGEND_SHARE = 0.98

# Okabe and Ito's colours, ordered so that neighbours also differ in lightness.
BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE = COLOURS = (
    "#0b4f7c",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#56b4e9",
    "#cc79a7",
)
INK, GREY, BAND = "#1a1a1a", "#777777", "#cfdfeb"
LINES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)))
MARKERS = ("o", "s", "^", "D", "v", "P")
HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\", "----")

_STYLE: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "serif"],
    # Every label lists them all, and each name costs a search of the fonts.
    "font.serif": ["DejaVu Serif"],
    "font.size": 9,
    "mathtext.fontset": "stix",
    # Labels may be users' text, in which $ is a dollar.
    "text.parse_math": False,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # Nothing stands above the axes, so no room need be sought.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.facecolor": "none",  # White would hide the end of a neighbour's last label.
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "axes.prop_cycle": cycler(color=COLOURS, linestyle=LINES),
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.2,
    "hatch.linewidth": 0.4,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "agulhas",
}


@contextmanager
def house_style() -> Iterator[None]:
    """Draw in our style whatever the user's own settings, and leave theirs as they were."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        yield


def panels(
    rows: int = 1, columns: int = 1, height_in: float = 2.5, **options: Any
) -> tuple[Canvas, list[Axes]]:
    """A full-width canvas and its axes, row by row. Options go to `subplots`."""
    canvas = Canvas(figsize=(WIDTH_IN, height_in), layout="constrained")
    _measure_as_svg(canvas)
    return canvas, list(canvas.subplots(rows, columns, squeeze=False, **options).flat)


def _measure_as_svg(canvas: Canvas) -> None:
    canvas.set_dpi(_POINTS_PER_INCH)
    FigureCanvasSVG(canvas)


def series_style(index: int, marker: bool = False) -> dict[str, Any]:
    """Colour, line and perhaps marker of the nth series, so that no two need colour to differ."""
    index %= len(COLOURS)
    style: dict[str, Any] = {"color": COLOURS[index], "linestyle": LINES[index]}
    return style | ({"marker": MARKERS[index]} if marker else {})


def year_axis(axes: Axes) -> None:
    """Whole years along the bottom."""
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def amount_axis(axes: Axes, label: str) -> None:
    """A left axis from zero, with thousands separated. Call it after plotting."""
    axes.set_ylim(bottom=0)
    axes.set_ylabel(label)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def legend_above(canvas: Canvas, columns: int = 4) -> None:
    """One legend for all panels, outside them, in as many of these columns as fit the page."""
    entries = {
        label: handle
        for axes in canvas.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    for count in range(columns, 0, -1):
        legend = canvas.legend(
            entries.values(), entries.keys(), loc="outside upper right", ncols=count
        )
        if count == 1 or legend.get_window_extent().width <= _LEGEND_SHARE * canvas.bbox.width:
            break
        legend.remove()


def finish(canvas: Canvas, id: str, caption: str, alt: str) -> Figure:
    """Turn a drawn canvas into a block."""
    return Figure(id, caption, alt, _as_svg(canvas))


def _as_svg(canvas: Canvas) -> str:
    # Left to `savefig`, the layout would cost a whole drawing that is thrown away.
    _measure_as_svg(canvas)
    if engine := canvas.get_layout_engine():
        engine.execute(canvas)
        canvas.set_layout_engine(None)
    svg = io.StringIO()
    canvas.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return simplified(svg.getvalue())

"""Marks that several figures share. Each is a few long paths, which render far faster than many."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ...store.tables import Row
from ..figures import BAND, BLUE, GREY, INK, ORANGE, amount_axis, year_axis
from ..source import column

# An interval may run this far above the largest estimate before the axis cuts it off.
HEADROOM = 2.0
LENGTH_LABEL = "Length class (cm)"
CUT_OFF = "Intervals that reach the top of a panel are cut off there."


def values(rows: Sequence[Row], key: str) -> np.ndarray:
    """One column as floats, with gaps where it is null."""
    return np.array(column(rows, key), dtype=float)


def draw_series(axes: Axes, rows: Sequence[Row], label: str | None = None) -> None:
    """An estimate by year within its interval."""
    years = values(rows, "year")
    axes.fill_between(years, values(rows, "lower"), values(rows, "upper"), color=BAND, linewidth=0)
    axes.plot(years, values(rows, "estimate"), color=BLUE, linestyle="-", label=label)
    year_axis(axes)


def draw_points(axes: Axes, x: np.ndarray, y: np.ndarray, label: str, size: float = 2.6) -> None:
    """Observations."""
    axes.plot(x, y, color=INK, linestyle="none", marker="o", markersize=size, label=label)


def draw_stems(axes: Axes, x: np.ndarray, low: Any, high: Any, **style: Any) -> None:
    """Upright lines, as for intervals, residuals or bars."""
    ends = np.column_stack(np.broadcast_arrays(low, high, np.nan)).ravel()
    plain: dict[str, Any] = {"color": GREY, "linewidth": 0.6, "linestyle": "-"}
    axes.plot(np.repeat(x, 3), ends, solid_capstyle="butt", **plain | style)


def fit_amount_axis(axes: Axes, label: str, largest: float) -> bool:
    """An axis from zero that wide intervals cannot flatten. True if it cuts any of them off."""
    amount_axis(axes, label)
    is_cut = 0 < HEADROOM * largest < axes.dataLim.y1
    if is_cut:
        axes.set_ylim(top=HEADROOM * largest)
    return bool(is_cut)


def draw_residual_boxes(
    axes: Axes, x: np.ndarray, y: np.ndarray, residual: np.ndarray, cell: tuple[float, float]
) -> None:
    """A box for each residual, its area in proportion; one of 3 or more fills its cell."""
    half = np.sqrt(np.minimum(np.abs(residual) / 3, 1))[:, None, None] * np.array(cell) / 2
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    boxes = np.column_stack([x, y])[:, None] + half * corners
    # Residuals this small make specks, and there may be thousands of them.
    signs = ((residual > 0.25, BLUE, "Observed above fitted"), (residual < -0.25, ORANGE, "Below"))
    for chosen, colour, label in signs:
        for part in np.array_split(boxes[chosen], 1 + chosen.sum() // 100):
            path = Path.make_compound_path_from_polys(part)
            axes.add_artist(PathPatch(path, facecolor=colour, linewidth=0, snap=False))
        axes.plot([], [], color=colour, linestyle="none", marker="s", markersize=5, label=label)
    axes.update_datalim(boxes.reshape(-1, 2))
    axes.margins(0.01, 0.03)
    year_axis(axes)

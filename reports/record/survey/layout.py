"""What the survey sections share: labels, side-by-side tables and panels of estimates."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from ....store.tables import Row
from ...figures import BLUE, amount_axis, panels, year_axis
from ...source import column, grouped
from ...text import words

AREA_ORDER = "list_position(['all', 'west', 'south'], area)"
# An estimate divided and multiplied by this spans its lognormal 95% interval.
INTERVAL_FACTOR = "exp(1.959964 * sqrt(ln(1 + cv * cv)))"

_AREAS = {"all": "all areas", "west": "west", "south": "south"}
_SURVEYS = {"november": "November", "depm": "egg production"}


def stock_label(species: str, area: str) -> str:
    """Sardine, west."""
    return f"{words(species).capitalize()}, {area_label(area)}"


def area_label(area: str) -> str:
    """An area in words."""
    return _AREAS[area]


def survey_label(survey: str) -> str:
    """A survey's name in words."""
    return _SURVEYS.get(survey, survey)


def side_by_side(rows: Iterable[Row], by: Sequence[str], values: Sequence[str]) -> list[Row]:
    """One row a year, with each value under `cell_key(value, *labels)`."""
    years: dict[int, Row] = {}
    for row in rows:
        cells = {cell_key(value, *(row[key] for key in by)): row[value] for value in values}
        years.setdefault(row["year"], {"year": row["year"]}).update(cells)
    return [years[year] for year in sorted(years)]


def cell_key(value: str, *labels: Any) -> str:
    """The key of one column of a `side_by_side` table."""
    return repr((value, *labels))


def years_by_source(rows: Sequence[Row]) -> dict[str, list[int]]:
    """The years that were supplied and those that were derived."""
    return {source: column(each, "year") for source, each in grouped(rows, "source").items()}


def panel_grid(count: int, row_height_in: float, **options: Any) -> tuple[Canvas, list[Axes]]:
    """So many panels, two to a row."""
    columns = min(count, 2)
    rows = -(-count // columns)
    canvas, grid = panels(rows, columns, rows * row_height_in + 0.2, **options)
    for spare in grid[count:]:
        spare.remove()
    return canvas, grid[:count]


def series_panels(series: Mapping[str, Sequence[Row]], label: str) -> Canvas:
    """A panel for each titled series of `year`, `estimate`, `lower` and `upper`."""
    canvas, grid = panel_grid(len(series), 1.65)
    for axes, (title, rows) in zip(grid, series.items(), strict=True):
        known = [row for row in rows if row["upper"] is not None]
        years, lower, upper = (column(known, key) for key in ("year", "lower", "upper"))
        axes.vlines(years, lower, upper, color=BLUE, linewidth=0.7)
        axes.plot(column(rows, "year"), column(rows, "estimate"), "o", color=BLUE)
        axes.set_title(title)
        if rows[0]["year"] == rows[-1]["year"]:
            axes.set_xlim(rows[0]["year"] - 2, rows[0]["year"] + 2)
        year_axis(axes)
        amount_axis(axes, label)
    return canvas

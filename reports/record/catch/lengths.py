"""Length frequencies of the catch."""

import calendar
from typing import Any

from matplotlib.axes import Axes

from ....store.tables import Row
from ...blocks import Figure
from ...figures import (
    BAND,
    BLUE,
    VERMILION,
    amount_axis,
    finish,
    legend_above,
    panels,
    series_style,
    year_axis,
)
from ...fishery import fishery_of
from ...source import Source, column, grouped
from ...text import words
from ..totals import numbers_table
from .shared import FLEETS, heading, main_species

# The last year is often only its first months, so take the last one that is mostly fished.
_YEAR = """
SELECT fishing_year FROM catch.model_length WHERE species = ? GROUP BY fishing_year
QUALIFY 2 * count(DISTINCT month) > max(count(DISTINCT month)) OVER ()
ORDER BY fishing_year DESC LIMIT 1"""
_BY_FLEET = """
SELECT fleet, length_cm, fsum(numbers) / 1e6 AS millions FROM catch.model_length
WHERE species = ? AND fishing_year = ? GROUP BY ALL ORDER BY fleet, length_cm"""
_BY_MONTH = """
SELECT month_of_year, month, length_cm, cutoff_cm,
    fsum(numbers) / max(fsum(numbers)) OVER (PARTITION BY month) AS height
FROM catch.model_length JOIN catch.calendar USING (month)
LEFT JOIN catch.cutoff USING (species, year, month)
WHERE species = ? AND fishing_year = ?
GROUP BY month_of_year, month, length_cm, cutoff_cm ORDER BY month_of_year, length_cm"""
_BY_YEAR = """
WITH shares AS (
    SELECT fishing_year AS year, length_cm,
        fsum(fsum(numbers)) OVER (PARTITION BY fishing_year ORDER BY length_cm)
            / fsum(fsum(numbers)) OVER (PARTITION BY fishing_year) AS share
    FROM catch.model_length WHERE species = ? GROUP BY fishing_year, length_cm
)
SELECT year, min(length_cm) FILTER (share >= 0.05) AS low, min(length_cm) FILTER (share >= 0.5)
    AS median, min(length_cm) FILTER (share >= 0.95) AS high
FROM shares GROUP BY year ORDER BY year"""
_UNCERTAINTY = """
SELECT count(DISTINCT (species, fleet, coast, year, month)) AS frequencies,
    count(DISTINCT (species, fleet, coast, year, month)) FILTER (samples = 1) AS on_one_sample,
    median(cv) AS median_cv
FROM catch.length_cv"""
_NUMBERS = """
SELECT species, fishing_year AS year, fsum(numbers) AS numbers FROM catch.model_length
GROUP BY ALL ORDER BY ALL"""
_PROPORTIONS = """
SELECT species, list(DISTINCT year ORDER BY year) AS years FROM input.catch_length_proportions
GROUP BY species ORDER BY species"""


def context(db: Source) -> dict[str, Any] | None:
    """A figure for each main species, and what the bootstrap found."""
    numbers, proportions = db.rows(_NUMBERS), db.rows(_PROPORTIONS)
    if not (numbers or proportions or db.value("SELECT count(*) FROM catch.tonnes")):
        return None
    return {
        "numbers": numbers_table(
            "catch-numbers",
            "Fish landed in each fishing year{unit}.",
            [row | {"group": "", "series": heading(row["species"])} for row in numbers],
            "Only catch that has a length frequency, its own or borrowed, is counted.",
        ),
        "totals": db.rows(
            f"SELECT species, fsum(numbers) AS numbers FROM ({_NUMBERS}) GROUP BY ALL ORDER BY ALL"
        ),
        "proportions": proportions,
        "figures": [_figure(db, species) for species in main_species(db, "catch.model_length")],
        "uncertainty": db.row(_UNCERTAINTY),
        "rules": db.row("FROM setting.catch"),
    }


def _figure(db: Source, species: str) -> Figure:
    year, fishery = db.value(_YEAR, [species]), fishery_of(db)
    canvas, (months, fleets, years) = panels(1, 3, 2.9)
    _draw_months(months, db.rows(_BY_MONTH, [species, year]))
    for fleet, line in grouped(db.rows(_BY_FLEET, [species, year]), "fleet").items():
        style = series_style(FLEETS.index(fleet))
        label = fishery.fleet(fleet).capitalize()
        fleets.plot(column(line, "length_cm"), column(line, "millions"), label=label, **style)
    amount_axis(fleets, "Million fish")
    months.set(title=f"{year}, by month", xlabel="Length (cm)")
    fleets.set(title=f"{year}, by fleet", xlabel="Length (cm)")
    _draw_years(years, db.rows(_BY_YEAR, [species]))
    legend_above(canvas)
    return finish(
        canvas,
        f"catch-lengths-{species}",
        f"Lengths of {words(species)} landed. Left: each month of the fishing year {year}, drawn "
        "to one height. Middle: that year's numbers. Right: the median length in each year, and "
        "the range that holds 90% of the fish.",
        f"Length frequencies of {words(species)} by month, by fleet and by year.",
    )


def _draw_months(axes: Axes, rows: list[Row]) -> None:
    months = grouped(rows, "month_of_year", "month")
    for (place, _), classes in months.items():
        top = [0.85 * row["height"] - place for row in classes]
        lengths = column(classes, "length_cm")
        axes.fill_between(lengths, -place, top, facecolor=BAND, edgecolor=BLUE, linewidth=0.6)
        if (cutoff_cm := classes[0]["cutoff_cm"]) is not None:
            axes.vlines(cutoff_cm, -place, 0.85 - place, color=VERMILION, label="Cut-off")
    axes.set_yticks(
        [-place for place, _ in months], [calendar.month_abbr[month] for _, month in months]
    )


def _draw_years(axes: Axes, rows: list[Row]) -> None:
    years = column(rows, "year")
    axes.vlines(years, column(rows, "low"), column(rows, "high"), color=BAND, linewidth=2.2)
    axes.plot(years, column(rows, "median"), "o", color=BLUE, markersize=2.2)
    axes.set(title="By year", ylabel="Length (cm)", xlim=(years[0] - 1, years[-1] + 1))
    year_axis(axes)

"""Length frequencies of every survey."""

from typing import Any

from matplotlib.axes import Axes

from ....store.tables import Row
from ...blocks import Figure, Table
from ...figures import BLUE, VERMILION, finish, year_axis
from ...source import Source, column, grouped
from ...text import words
from ..totals import numbers_table
from .layout import AREA_ORDER, area_label, panel_grid, stock_label, survey_label, years_by_source

YEAR_WIDTH = 0.9  # The fullest class of a survey reaches nearly to the next year.
# Ready-made lengths need no species input, and then their spacing gives the width of a class.
_STEPS = """
SELECT species, coalesce(any_value(length_step_cm), min(gap_cm), 1) AS length_step_cm FROM (
    SELECT species,
        length_cm - lag(length_cm) OVER (PARTITION BY species ORDER BY length_cm) AS gap_cm
    FROM (SELECT DISTINCT species, length_cm FROM survey.length)
) LEFT JOIN survey.species USING (species) GROUP BY species"""
# The whole stock where there is a total, and otherwise each area.
_TOTALS = f"""
SELECT survey, species, area, year, min(source) AS source, fsum(numbers) AS numbers
FROM survey.length GROUP BY survey, species, area, year
QUALIFY area = 'all' OR NOT bool_or(area = 'all') OVER (PARTITION BY survey, species, year)
ORDER BY survey, species, {AREA_ORDER}, year"""


def context(db: Source) -> dict[str, Any] | None:
    """One figure for each kind of survey, in the finest areas there are."""
    if not db.value("SELECT count(*) FROM survey.estimate") and not db.value(
        "SELECT count(*) FROM survey.length"
    ):
        return None
    rows = db.rows(
        f"""SELECT survey, species, area, year, length_cm, length_step_cm, cutoff_cm,
            numbers / max(numbers) OVER (PARTITION BY survey, species, area, year) AS height
        FROM survey.length JOIN ({_STEPS}) USING (species)
        LEFT JOIN (SELECT 'recruit' AS survey, * FROM input.recruit_cutoffs)
            USING (survey, species, year)
        WHERE numbers > 0
        QUALIFY area <> 'all' OR bool_and(area = 'all') OVER (PARTITION BY survey, species, year)
        ORDER BY survey, species, {AREA_ORDER}, year, length_cm"""
    )
    surveys = enumerate(grouped(rows, "survey").items())
    totals = db.rows(_TOTALS)
    last_year = max(column(totals, "year"), default=None)
    return {
        "is_derived": bool(db.value("SELECT count(*) FROM survey.acoustic_length")),
        "years": years_by_source(totals),
        "latest": [
            row | {"survey": survey_label(row["survey"]), "stock": _stock(row)}
            for row in totals
            if row["year"] == last_year
        ],
        "table": _table(totals),
        "figures": [_figure(position, survey, each) for position, (survey, each) in surveys],
    }


def _stock(row: Row) -> str:
    return words(row["species"]) + f" ({area_label(row['area'])})" * (row["area"] != "all")


def _table(totals: list[Row]) -> Table | None:
    rows = [
        row
        | {
            "group": f"{survey_label(row['survey'])} survey".capitalize(),
            "series": _stock(row).capitalize(),
        }
        for row in totals
    ]
    return numbers_table("survey-numbers", "Fish of all lengths in each survey{unit}.", rows)


def _figure(position: int, survey: str, rows: list[Row]) -> Figure:
    stocks = grouped(rows, "species", "area")
    canvas, grid = panel_grid(len(stocks), 1.9)
    for axes, (stock, classes) in zip(grid, stocks.items(), strict=True):
        for year, frequency in grouped(classes, "year").items():
            _draw_frequency(axes, year, frequency)
        axes.set(title=stock_label(*stock), ylabel="Length (cm)")
        axes.set_xlim(classes[0]["year"] - 1, classes[-1]["year"] + 1.5)
        year_axis(axes)
    has_cutoffs = any(row["cutoff_cm"] for row in rows)
    return finish(
        canvas,
        f"survey-lengths-{position}",
        f"Numbers at length in each {survey_label(survey)} survey, scaled to its fullest class."
        + (" Dashes mark the recruit cut-offs." if has_cutoffs else ""),
        "A sideways histogram of length for each year, one panel for each species and area.",
    )


def _draw_frequency(axes: Axes, year: int, classes: list[Row]) -> None:
    """One outline, not a bar a class, which keeps the drawing small."""
    years, lengths = [], []
    for row in classes:
        lower, upper = row["length_cm"], row["length_cm"] + row["length_step_cm"]
        reach = year + YEAR_WIDTH * row["height"]
        years += [year, reach, reach, year]
        lengths += [lower, lower, upper, upper]
    axes.fill(years, lengths, color=BLUE, linewidth=0)
    if cutoff_cm := column(classes, "cutoff_cm")[0]:
        axes.plot([year, year + YEAR_WIDTH], [cutoff_cm] * 2, "-", color=VERMILION, linewidth=0.9)

"""Catch against the biomass lost to predators, overall and by region."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from ...store.tables import Row
from .. import figures
from ..blocks import Column, Figure, Table
from ..source import Source, column, grouped
from ..text import listed, words

_RATIOS = """
    WITH ratios AS (
        SELECT run, species, area AS place, false AS is_region, year, predation_t, catch_t,
            catch_to_predation AS ratio, lower, upper, adult_predation_t
        FROM assessment.catch_to_predation
        UNION ALL BY NAME
        SELECT run, species, region AS place, true AS is_region, year, predation_t, catch_t,
            catch_to_predation AS ratio
        FROM assessment.regional_catch_to_predation
    )
    SELECT *, predation_t / 1000 AS predation_kt, catch_t / 1000 AS catch_kt,
        adult_predation_t / 1000 AS adult_kt
    FROM ratios
    WHERE species = $species AND run = $run AND catch_t IS NOT NULL
"""
_SUMMARY = f"""
    SELECT place, is_region, min(year) AS first_year, max(year) AS last_year,
        favg(predation_kt ORDER BY year) AS predation_kt, favg(catch_kt ORDER BY year) AS catch_kt,
        fsum(catch_t ORDER BY year) / nullif(fsum(predation_t ORDER BY year), 0) AS overall,
        favg(adult_kt ORDER BY year) AS adult_kt,
        fsum(catch_t ORDER BY year) / nullif(fsum(adult_predation_t ORDER BY year), 0) AS vs_adult,
        median(ratio) AS median, max(ratio) AS highest,
        arg_max(year, (ratio, year)) AS highest_year, arg_max_null(ratio, year) AS latest,
        list(year ORDER BY year) FILTER (ratio IS NULL) AS undefined_years
    FROM ({_RATIOS}) GROUP BY place, is_region ORDER BY is_region, place <> 'all', place DESC
"""


def context(db: Source, species: str, run: str) -> dict[str, Any] | None:
    """None if the run has no year with both a loss and a catch."""
    fit = {"species": species, "run": run}
    rows = db.rows(f"{_RATIOS} ORDER BY is_region, place DESC, year", fit)
    places = grouped(rows, "is_region", "place")
    whole = places.pop((False, "all"), None)
    if not whole:
        return None
    summaries: list[Row] = [row | {"name": _name(row)} for row in db.rows(_SUMMARY, fit)]
    return {
        "species": words(species),
        "whole": summaries[0],
        "adult_share": (summaries[0]["adult_kt"] or 0) / summaries[0]["predation_kt"],
        "regions": [row for row in summaries if row["is_region"]],
        "table": _summary_table(summaries),
        "figure": _whole_stock(whole, species),
        "by_place": _by_place(list(places.values())) if places else None,
    }


def _name(row: Row) -> str:
    if row["is_region"]:
        return " ".join(
            w if w == "of" else w[:1].upper() + w[1:] for w in words(row["place"]).split()
        )
    return "Whole stock" if row["place"] == "all" else f"{row['place'].capitalize()} component"


def _summary_table(summaries: Sequence[Row]) -> Table:
    mean, ratio, adult = "Yearly mean (thousand t)", "Catch / loss, all ages", "Ages 1+"
    return Table(
        "predation-summary",
        "Catch and loss to predation. An overall ratio is that of the sums over the years, and "
        "always has the catch of all ages.",
        [
            Column("name", ""),
            Column("years", "Years"),
            Column("predation_kt", "Loss", 1, mean),
            Column("adult_kt", "Of 1+", 1, mean),
            Column("catch_kt", "Catch", 1, mean),
            *(Column(key, key.capitalize(), 2, ratio) for key in ("overall", "median", "highest")),
            Column("latest", "Last year", 2, ratio),
            Column("vs_adult", "Overall", 2, adult),
        ],
        [row | {"years": f"{row['first_year']}–{row['last_year']}"} for row in summaries],
    )


def _plot(axes: Axes, rows: Sequence[Row], key: str, index: int, **options: Any) -> None:
    # A year without a value is a gap in the line.
    values = [float("nan") if value is None else value for value in column(rows, key)]
    axes.plot(column(rows, "year"), values, **figures.series_style(index, marker=True), **options)
    figures.year_axis(axes)


def _whole_stock(rows: Sequence[Row], species: str) -> Figure:
    canvas, (masses, ratios) = figures.panels(1, 2, height_in=2.4)
    _plot(masses, rows, "predation_kt", 0, label="Loss, all ages")
    _plot(masses, rows, "catch_kt", 1, label="Catch")
    if rows[0]["adult_kt"] is not None:  # A fit by an earlier version has no ages.
        _plot(masses, rows, "adult_kt", 2, label="Loss, ages 1+")
    figures.amount_axis(masses, "Thousand t")
    bounded = [row for row in rows if None not in (row["lower"], row["upper"])]
    years, lower, upper = (column(bounded, key) for key in ("year", "lower", "upper"))
    ratios.fill_between(years, lower, upper, color=figures.BAND, linewidth=0)
    _plot(ratios, rows, "ratio", 0)
    figures.amount_axis(ratios, "Catch / loss to predation")
    figures.legend_above(canvas)
    caption = f"Catch of {words(species)} and its loss to predation (left), "
    caption += "and the ratio for all ages (right)"
    caption += ", with the 95% interval that follows from that of the loss." if bounded else "."
    return figures.finish(canvas, "predation", caption, f"Two line charts by year. {caption}")


def _by_place(places: Sequence[Sequence[Row]]) -> Figure:
    """Components share a panel. A region's ratio can be far larger, so regions have their own."""
    kinds = grouped([rows[0] | {"rows": rows} for rows in places], "is_region")
    canvas, panels = figures.panels(1, len(kinds), height_in=2.4)
    styles = iter(range(len(places)))
    for axes, own in zip(panels, kinds.values(), strict=True):
        for place in own:
            _plot(axes, place["rows"], "ratio", next(styles), label=_name(place))
        figures.amount_axis(axes, "Catch / loss to predation")
    figures.legend_above(canvas)
    by = listed("region" if is_region else "component" for is_region in kinds)
    caption = f"Catch over loss to predation, by {by}."
    return figures.finish(canvas, "predation-by-place", caption, f"Line charts by year. {caption}")

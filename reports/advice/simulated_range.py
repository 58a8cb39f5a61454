"""The surveys since the rule was tested, against the range that was simulated for them."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from ...store.tables import Row
from .. import figures
from ..blocks import Column, Figure, Table
from ..source import Source, column, grouped
from ..text import number, significant

_YEARS_AHEAD = 2
_SERIES = ("survey", "species", "area")
_ORDER = "survey, species DESC, area = 'all' DESC, area DESC"
_OBSERVED = """
    SELECT year, observed FROM advice.survey_check
    WHERE (survey, species, area) = ($survey, $species, $area)
    UNION ALL
    SELECT year, biomass_t FROM survey.estimate
    WHERE $survey = 'november' AND survey = (SELECT survey FROM setting.advice)
        AND (species, area) = ($species, $area) AND year <= $start
    UNION ALL
    SELECT year, numbers_billion FROM survey.recruits
    WHERE $survey = 'recruit' AND (species, area) = ($species, $area) AND year <= $start
    ORDER BY year
"""


def context(db: Source) -> dict[str, Any] | None:
    """Nothing until a survey has come since an evaluation of the rule."""
    latest = db.rows(
        f"""FROM advice.survey_check
        QUALIFY year = max(year) OVER (PARTITION BY survey, species, area) ORDER BY {_ORDER}"""
    )
    if not latest:
        return None
    (source,) = db.rows("FROM advice.simulated_range_source WHERE rule = ?", [latest[0]["rule"]])
    (settings,) = db.rows("FROM setting.advice_simulated_range")
    return {
        "source": source,
        "settings": settings,
        "table": _table(latest, settings["probability"]),
        "figure": _figure(db, source, latest),
    }


def _title(row: Row) -> str:
    area = "" if row["area"] == "all" else f", {row['area']}"
    return f"{row['species'].capitalize()}{' recruits' * (row['survey'] == 'recruit')}{area}"


def _table(latest: list[Row], share: float) -> Table:
    rows = []
    for row in latest:
        is_biomass = row["survey"] == "november"
        shown = {k: number(row[k], 0 if is_biomass else 2) for k in ("observed", "lower", "upper")}
        name = f"{_title(row)} ({'t' if is_biomass else 'billions'})"
        shade = None if row["verdict"] == "within" else "light"
        rows.append(row | shown | {"name": name, "shade": shade})
    columns = [
        Column("name", "Survey"),
        Column("year", "Year"),
        Column("observed", "Estimate", format=str),
        Column("lower", "From", group=f"{share:.0%} of those simulated", format=str),
        Column("upper", "To", group=f"{share:.0%} of those simulated", format=str),
        Column("percentile", "Percentile", 1),
        Column("verdict", "Falls", format=str, shade_key="shade"),
    ]
    return Table(
        "survey-check", "The latest surveys against their simulated ranges.", columns, rows
    )


def _figure(db: Source, source: Row, latest: list[Row]) -> Figure:
    rows = (len(latest) + 1) // 2
    canvas, panels = figures.panels(rows, 2, height_in=0.4 + 1.55 * rows)
    for axes, last in zip(panels, latest, strict=False):
        _draw(db, axes, source, last)
    for axes in panels[len(latest) :]:
        axes.remove()
    figures.legend_above(canvas)
    caption = (
        f"Survey estimates, and the ranges simulated under {source['rule']} from November "
        f"{source['start_year']}. The scale is logarithmic."
    )
    return figures.finish(canvas, "survey-range", caption, f"Line charts with bands. {caption}")


def _draw(db: Source, axes: Axes, source: Row, last: Row) -> None:
    key, unit = {name: last[name] for name in _SERIES}, 1000 if last["survey"] == "november" else 1
    simulated = db.rows(
        """SELECT percentile, year, value FROM advice.simulated_range
        WHERE (rule, survey, species, area) = ($rule, $survey, $species, $area) AND year <= $until
        ORDER BY percentile, year""",
        key | {"rule": source["rule"], "until": last["year"] + _YEARS_AHEAD},
    )
    lines = grouped(simulated, "percentile")
    for low, high, colour in ((5, 95, "#dbe7f0"), (10, 90, "#a9c5db")):
        lower, upper = ([row["value"] / unit for row in lines[end]] for end in (low, high))
        label = f"{high - low}% of simulations"
        axes.fill_between(column(lines[low], "year"), lower, upper, color=colour, lw=0, label=label)
    seen = [
        row for row in db.rows(_OBSERVED, key | {"start": source["start_year"]}) if row["observed"]
    ]
    values = [row["observed"] / unit for row in seen]
    axes.plot(column(seen, "year"), values, "o-", color=figures.INK, lw=0.7, ms=2, label="Survey")
    if last["observed"]:
        style: Row = {"color": figures.VERMILION, "ms": 4.5, "label": "Latest survey"}
        axes.plot(last["year"], last["observed"] / unit, "D", **style)
    axes.set(title=_title(last), yscale="log", ylabel="Thousand t" if unit > 1 else "Billions")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: significant(value, 1)))
    axes.yaxis.set_minor_formatter(NullFormatter())
    figures.year_axis(axes)

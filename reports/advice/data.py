"""The figures that the rule was applied to, and the survey series that they end."""

from typing import Any

from .. import figures
from ..blocks import Column, Figure, Table
from ..source import Source, column
from ..text import listed
from .working import Working, read_working


def context(db: Source) -> dict[str, Any]:
    """A table of the data used, and a figure that sets the estimates among earlier ones."""
    working = read_working(db)
    used = [
        row | {"species": name.capitalize(), "vintage": row["vintage"] or "undated"}
        for name, row in working.species.items()
    ]
    table = Table(
        "data-used",
        f"The latest data that {working.rule_name} can read for the {working.year} limits.",
        [
            Column("species", "Species"),
            Column("survey_year", "Year", format=str, group="Survey estimate, all areas"),
            Column("biomass_t", "Biomass (t)", 0, group="Survey estimate, all areas"),
            Column("vintage", "Issued", format=str, group="Survey estimate, all areas"),
            Column("last_tac_season", "Season", format=str, group=f"TAC for {working.year - 1}"),
            Column("last_tac_t", "TAC (t)", 0, group=f"TAC for {working.year - 1}"),
        ],
        used,
    )
    return {"table": table, "figure": _survey_history(db, working), "rule": working.rule_name}


def _survey_history(db: Source, working: Working) -> Figure:
    canvas, panels = figures.panels(1, len(working.species), height_in=2.3)
    for axes, (species, used) in zip(panels, working.species.items(), strict=True):
        earlier = db.rows(
            """SELECT year, biomass_t / 1000 AS biomass_kt FROM survey.estimate
            WHERE species = ? AND area = 'all' AND year < ?
                AND survey = (SELECT survey FROM setting.advice) ORDER BY year""",
            [species, used["survey_year"]],
        )
        axes.bar(
            column(earlier, "year"),
            column(earlier, "biomass_kt"),
            color=figures.SKY,
            label="Earlier surveys",
        )
        axes.bar(
            used["survey_year"], used["biomass_t"] / 1000, color=figures.INK, label="Last estimate"
        )
        if threshold_t := working.constants[f"{species}_exceptional_t"]:
            style: dict[str, Any] = {"color": figures.VERMILION, "linestyle": "--", "linewidth": 1}
            axes.axhline(threshold_t / 1000, label="Exceptional Circumstances threshold", **style)
        axes.set_title(species.capitalize())
        figures.year_axis(axes)
        figures.amount_axis(axes, "Survey biomass (thousand t)")
    figures.legend_above(canvas)
    return figures.finish(
        canvas,
        "survey-history",
        "The last survey estimates, after those of earlier years as now on record.",
        f"Bar charts of survey biomass of {listed(working.species)} up to {working.year - 1}.",
    )

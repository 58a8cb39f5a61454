"""The in-season document: exploitation rate and F under further catch."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..store.tables import Row
from . import figures
from .blocks import Column, Figure, Table
from .document import Document, Imprint, Section
from .fishery import fishery_of
from .publish import write_document
from .record.survey.layout import survey_label
from .source import Source, column, grouped
from .text import month_name, number

ESTIMATES = {
    "november_survey": "{survey} survey",
    "assessment": "Assessment",
    "combined": "Both surveys, lognormal",
    "combined_normal": "Both surveys, normal",
    "midyear_survey": "Mid-year survey plus catch",
}
# Without a project, the figures are those of the command's options and of its source.
_USUAL_WORDS = {"month": "November", "survey": "November", "is_south_african": True}


def season_words(db: Source) -> dict[str, Any]:
    """When a project's season opens, and which survey opens it."""
    return {
        "month": month_name(db.setting("project.first_month")),
        "survey": survey_label(db.setting("advice.survey")),
        "is_south_african": fishery_of(db).is_south_african,
    }


def write_inseason(
    season: Mapping[str, Any],
    rows: Sequence[Row],
    imprint: Imprint,
    path: Path | None,
    folder: Path,
    banners: Sequence[str] = (),
) -> Path:
    """Write it at `path`, or else in `folder` under the season's name."""
    stem = re.sub(r"\W+", "-", f"inseason {season['title']}")
    season = {**_USUAL_WORDS, **season}
    names = {key: _opening(name.format(survey=season["survey"])) for key, name in ESTIMATES.items()}
    rows = [row | {"name": names[row["estimate"]]} for row in rows]
    with figures.house_style():
        figure = _rates(rows)
    largest_t = max(column(rows, "extra_catch_t"))
    values = {
        **season,
        "now": _range_of(rows, min(column(rows, "extra_catch_t"))),
        "most": _range_of(rows, largest_t),
        "given": _given(season, names["november_survey"]),
        "rates": _table(rows, "exploitation_rate", "Exploitation rate", season["month"]),
        "mortalities": _table(rows, "fishing_mortality", "Fishing mortality, F,", season["month"]),
        "figure": figure,
    }
    section = Section("inseason/exploitation.html", values)
    title = f"Further catch this season: {season['title']}"
    document = Document(stem, "inseason", title, [section], banners=banners, contents_after=None)
    return write_document(document, [section], imprint, path or folder / f"{stem}.pdf")[0]


def _opening(text: str) -> str:
    return text[0].upper() + text[1:]


def _range_of(rows: Sequence[Row], extra_t: float) -> Row:
    rates = [row["exploitation_rate"] for row in rows if row["extra_catch_t"] == extra_t]
    return {"extra_t": extra_t, "lowest": min(rates), "highest": max(rates)}


def _given(season: Mapping[str, Any], survey: str) -> Table:
    figures_used = {
        "november": (f"{survey}, as reported", season["november"]),
        "midyear": ("Mid-year survey, as reported", season["midyear"]),
        "assessment_t": (f"Assessment, last {season['month']}", season["assessment_t"]),
        "catch_t": ("Catch so far", season["catch_t"]),
    }
    rows = [
        (value if isinstance(value, dict) else {"biomass_t": value})
        | {"what": what, "origin": "the project" if key in season["from_project"] else "given"}
        for key, (what, value) in figures_used.items()
        if value is not None
    ]
    columns = [Column("what", "Figure"), Column("origin", "Source")]
    columns += [Column("biomass_t", "Tonnes", 0), Column("cv", "CV", 2)]
    return Table("given", "The figures used.", columns, rows)


def _table(rows: Sequence[Row], key: str, name: str, month: str) -> Table:
    by_estimate = grouped(rows, "estimate")
    extras_t = dict.fromkeys(column(rows, "extra_catch_t"))
    columns = [
        Column("name", f"Estimate of last {month}’s biomass"),
        Column("biomass_t", "Tonnes", 0),
        Column("cv", "CV", 2),
        *(Column(str(t), number(t), 2, group="Further catch (t)") for t in extras_t),
    ]
    wide = [own[0] | {str(r["extra_catch_t"]): r[key] for r in own} for own in by_estimate.values()]
    note = "A catch of the whole biomass or more has no F." if None in column(rows, key) else ""
    return Table(key, f"{name} over the season, with the catch so far.", columns, wide, note)


def _rates(rows: Sequence[Row]) -> Figure:
    canvas, (axes,) = figures.panels(height_in=1.7)
    for index, (name, own) in enumerate(grouped(rows, "name").items()):
        style = figures.series_style(index, marker=True)
        extras_kt = [row["extra_catch_t"] / 1000 for row in own]
        axes.plot(extras_kt, column(own, "exploitation_rate"), label=name, **style)
    axes.set_xlabel("Further catch (thousand t)")
    axes.set_ylabel("Exploitation rate")
    figures.legend_above(canvas, columns=3)
    caption = "Exploitation rate against further catch, for each estimate of biomass."
    return figures.finish(canvas, "rates", caption, f"Line chart. {caption}")

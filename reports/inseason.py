"""The in-season document: exploitation rate and F under further catch."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..store.tables import Row
from . import figures
from .blocks import Column, Figure, Table
from .document import Document, Section
from .html import Imprint
from .publish import write_document
from .source import column, grouped
from .text import number

ESTIMATES = {
    "november_survey": "November survey",
    "assessment": "Assessment",
    "combined": "Both surveys, lognormal",
    "combined_normal": "Both surveys, normal",
    "midyear_survey": "Mid-year survey plus catch",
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
    with figures.house_style():
        figure = _rates(rows)
    largest_t = max(column(rows, "extra_catch_t"))
    values = {
        **season,
        "now": _range_of(rows, min(column(rows, "extra_catch_t"))),
        "most": _range_of(rows, largest_t),
        "given": _given(season),
        "rates": _table(rows, "exploitation_rate", "Exploitation rate"),
        "mortalities": _table(rows, "fishing_mortality", "Fishing mortality, F,"),
        "figure": figure,
    }
    section = Section("inseason/exploitation.html", values)
    title = f"Further catch this season: {season['title']}"
    document = Document(stem, "inseason", title, [section], banners=banners, contents_after=None)
    return write_document(document, [section], imprint, path or folder / f"{stem}.pdf")[0]


def _range_of(rows: Sequence[Row], extra_t: float) -> Row:
    rates = [row["exploitation_rate"] for row in rows if row["extra_catch_t"] == extra_t]
    return {"extra_t": extra_t, "lowest": min(rates), "highest": max(rates)}


def _given(season: Mapping[str, Any]) -> Table:
    figures_used = {
        "november": ("November survey, as reported", season["november"]),
        "midyear": ("Mid-year survey, as reported", season["midyear"]),
        "assessment_t": ("Assessment, last November", season["assessment_t"]),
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


def _table(rows: Sequence[Row], key: str, name: str) -> Table:
    by_estimate = grouped(rows, "estimate")
    extras_t = dict.fromkeys(column(rows, "extra_catch_t"))
    columns = [
        Column("name", "Estimate of last November’s biomass"),
        Column("biomass_t", "Tonnes", 0),
        Column("cv", "CV", 2),
        *(Column(str(t), number(t), 2, group="Further catch (t)") for t in extras_t),
    ]
    wide = [
        own[0] | {"name": ESTIMATES[estimate]} | {str(r["extra_catch_t"]): r[key] for r in own}
        for estimate, own in by_estimate.items()
    ]
    note = "A catch of the whole biomass or more has no F." if None in column(rows, key) else ""
    return Table(key, f"{name} over the season, with the catch so far.", columns, wide, note)


def _rates(rows: Sequence[Row]) -> Figure:
    canvas, (axes,) = figures.panels(height_in=1.7)
    for index, (estimate, own) in enumerate(grouped(rows, "estimate").items()):
        style = figures.series_style(index, marker=True)
        extras_kt = [row["extra_catch_t"] / 1000 for row in own]
        axes.plot(extras_kt, column(own, "exploitation_rate"), label=ESTIMATES[estimate], **style)
    axes.set_xlabel("Further catch (thousand t)")
    axes.set_ylabel("Exploitation rate")
    figures.legend_above(canvas, columns=3)
    caption = "Exploitation rate against further catch, for each estimate of biomass."
    return figures.finish(canvas, "rates", caption, f"Line chart. {caption}")

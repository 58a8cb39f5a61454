"""The ceiling under each model, and each start against the last survey."""

from ....store.tables import Row
from ...blocks import Column, Table
from ...source import Source, grouped
from ...text import number
from .common import (
    RUN_POSITIONS,
    Context,
    area_name,
    ceiling_rules,
    label,
    section,
    thousands,
    with_error,
)


@section
def context(db: Source, run: Row) -> Context:
    """None for projections stored before there was a ceiling."""
    rows = db.rows(
        """SELECT model, split, area, total_t, total_error_t,
            total_t = min(total_t) OVER (PARTITION BY model, split) AS binds
        FROM advice.component_ceiling
        JOIN advice.projection_case AS cases USING (model, sensitivity)
        JOIN advice.projection_split AS splits USING (split)
        WHERE sensitivity = 'baseline' ORDER BY cases.position, splits.position"""
    )
    if not rows:
        return None
    rules = ceiling_rules(db)
    return {"rules": rules, "ceilings": _ceilings(rows, run), "starts": _starts(db, run, rules)}


def _ceilings(rows: list[Row], run: Row) -> Table:
    lines = []
    for (model, split), own in grouped(rows, "model", "split").items():
        line = {"model": label(model), "split": label(split), "ceiling": "no limit"}
        for row in own:
            line[row["area"]] = "no limit" if row["total_t"] is None else row["total_t"]
            if row["binds"]:
                line["ceiling"] = str(with_error(row["total_t"], row["total_error_t"], thousands))
        lines.append(line)
    columns = [Column("model", "Model"), Column("split", "Split")]
    if len(run["areas"]) > 1:
        group = "Total catch that each allows"
        columns += [Column(a, area_name(a), group=group, format=thousands) for a in run["areas"]]
    columns.append(Column("ceiling", "Ceiling", format=str))
    caption = "The ceiling on the total catch, in thousand tonnes, with its Monte Carlo error."
    return Table("ceilings", caption, columns, lines)


def _starts(db: Source, run: Row, rules: Row) -> Table:
    rows = db.rows(f"FROM advice.projection_survey {RUN_POSITIONS} ORDER BY position, area DESC")
    group = "Survey biomass (t)"
    columns = [
        Column("run", "Run"),
        Column("area", "Component"),
        Column("year", "Survey", format=str),
        Column("log_sd", "Error", 2),
        Column("survey_t", "Found", 0, group),
        Column("fitted_t", "Best fit", 0, group),
        Column("start_t", "Median start", 0, group),
        Column("verdict", "Start", format=str),
    ]
    lines = [
        row
        | {"run": label(row["run"]), "area": area_name(row["area"])}
        | {"verdict": "disagrees" if row["disagrees"] else "agrees"}
        for row in run["fit"].dated(rows, run["fit"].first_survey)
    ]
    caption = (
        "The last survey, and what the assessment makes of it. The error is the SD of the "
        f"survey’s logarithm: its CV with a further {number(rules['additional_cv'], 3)}."
    )
    return Table("starts", caption, columns, lines)

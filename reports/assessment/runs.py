"""Named runs side by side, and the objective of each by term."""

import json
from typing import Any

from ...store.tables import Row
from ..blocks import Column, Figure, Table
from ..figures import amount_axis, finish, legend_above, panels, series_style, year_axis
from ..source import Source, column, grouped
from ..text import listed, words
from .fit import BY_AREA, BY_INDEX, QUANTITIES, Fit, area_name, index_name
from .numbers import standing
from .plots import values

# As many as there are line styles, and as fit across a page.
RUNS_SIDE_BY_SIDE = 6
_MAIN_FIRST = "run <> $run, run"
_RUNS = f"""
WITH latest AS (
    SELECT run, max(year) AS year, arg_max(estimate, year) / 1000 AS biomass
    FROM assessment.series
    WHERE species = $species AND quantity = 'biomass_t' AND area = 'all' GROUP BY run
)
SELECT run, converged, verdict, objective, parameters_estimated, year, biomass
FROM assessment.run LEFT JOIN latest USING (run)
WHERE species = $species AND run IN $runs ORDER BY {_MAIN_FIRST}"""


def context(db: Source, species: str, run: str) -> dict[str, Any]:
    fit = Fit(db, species, run)
    runs = fit.rows(_RUNS, runs=fit.runs)
    others = column(runs[1:], "run")
    step = RUNS_SIDE_BY_SIDE - 1
    batches = [[run, *others[at : at + step]] for at in range(0, len(others) or 1, step)]
    return {
        "runs": _table(fit, runs) if others else None,
        "faults": [row for row in runs[1:] if not row["converged"]],
        "figures": [_figure(fit, names, at) for at, names in enumerate(batches) if others],
        "likelihoods": [_likelihood(fit, names, at) for at, names in enumerate(batches)],
    }


def _table(fit: Fit, runs: list[Row]) -> Table:
    columns = [
        Column("run", "Run"),
        Column("changes", f"Settings that differ from {fit.run}"),
        Column("state", "Converged"),
        Column("parameters_estimated", "Parameters", 0),
        Column("year", "Year", group="Last biomass", format=str),
        Column("biomass", "Thousand t", 1, "Last biomass"),
        Column("of_peak", "% of peak", 1, "Last biomass"),
    ]
    fits = {row["run"]: Fit(fit.db, fit.species, row["run"]) for row in runs}
    rows = [
        row
        | {"changes": _changes(fit, row["run"]), "state": _state(fit, row)}
        | {"of_peak": 100 * (standing(fits[row["run"]], "series")["of_peak"] or 0)}
        for row in fit.dated(runs)
    ]
    lacking = [name for name, each in fits.items() if each.lacks_last_recruits]
    note = (
        f"The last biomass of {listed(lacking)} lacks its recruits, so it is set against the peak "
        "of ages 1 and over."
    )
    return Table("runs", "The runs, each at its best fit.", columns, rows, note * bool(lacking))


def _state(fit: Fit, row: Row) -> str:
    is_stale = fit.db.is_stale("fit", f"{fit.species}/{row['run']}")
    return ("yes" if row["converged"] else "NO") + ", but out of date" * is_stale


def _changes(fit: Fit, run: str) -> str | None:
    main, other = fit.settings, Fit(fit.db, fit.species, run).settings
    changed = sorted(key for key in main | other if main.get(key) != other.get(key))
    texts = (f"{key} = {json.dumps(other.get(key), ensure_ascii=False)}" for key in changed)
    return "; ".join(texts) or None


def _figure(fit: Fit, names: list[str], position: int) -> Figure:
    shown, areas = QUANTITIES["biomass_t"], list(fit.series("biomass_t"))
    rows = fit.rows(
        f"""SELECT run, area, year, estimate / $per_unit AS estimate FROM assessment.series
        WHERE species = $species AND quantity = 'biomass_t' ORDER BY {_MAIN_FIRST}, year""",
        per_unit=shown.per_unit,
    )
    lines = grouped(fit.dated(rows), "run", "area")
    canvas, grid = panels(1, len(areas), height_in=2.4)
    for axes, area in zip(grid, areas, strict=True):
        for index, name in enumerate(names):
            line = lines.get((name, area), [])
            axes.plot(
                values(line, "year"), values(line, "estimate"), label=name, **series_style(index)
            )
        year_axis(axes)
        amount_axis(axes, shown.label * (area == areas[0]))
        axes.set_title(area_name(area) * (len(areas) > 1))
    legend_above(canvas)
    alt = f"Biomass by year under the runs {listed(names)}."
    lacking = " The last year lacks its recruits." * fit.lacks_last_recruits
    return finish(canvas, f"runs-{position}", f"Biomass at each run’s best fit.{lacking}", alt)


def _likelihood(fit: Fit, names: list[str], position: int) -> Table:
    rows = fit.db.rows(
        f"""WITH indices AS (
            SELECT index_name AS term, index_name, min(unit) AS unit
            FROM assessment.observation GROUP BY index_name
        )
        SELECT run, term, area, value, indices.term IS NOT NULL AS is_index
        FROM assessment.likelihood LEFT JOIN indices USING (term)
        WHERE species = ? AND list_contains(?, run)
        ORDER BY {BY_INDEX}, term LIKE '%prior%' OR term LIKE '%penalt%', term, {BY_AREA}""",
        [fit.species, names],
    )
    terms = [
        {"term": _term_name(cells[0]), **{f"run {row['run']}": row["value"] for row in cells}}
        for cells in grouped(rows, "term", "area").values()
    ]
    totals = fit.db.rows(
        "SELECT run, objective FROM assessment.run WHERE species = ?", [fit.species]
    )
    total = {f"run {row['run']}": row["objective"] for row in totals}
    return Table(
        f"likelihood-{position}",
        "The objective (negative log posterior density) by term; lower is a closer fit.",
        [Column("term", "Term"), *(Column(f"run {name}", name, 2) for name in names)],
        [*terms, {"term": "Total", "summary": True, **total}],
        "Totals can be compared only between runs that fit the same data." * (len(names) > 1),
    )


def _term_name(row: Row) -> str:
    name = index_name(row["term"]) if row["is_index"] else words(row["term"]).capitalize()
    return name + f", {row['area']}" * (row["area"] != "all")

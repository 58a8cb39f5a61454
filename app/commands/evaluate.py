"""`agulhas evaluate` and `agulhas tune`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...store.errors import ModelError, ReportError
from ...store.progress import notice, warn
from ..output import FormatOption, print_json, print_rows
from . import ProjectOption, command, open_project

if TYPE_CHECKING:
    from ..project import Project

ForceOption = Annotated[
    bool, typer.Option("--force", help="Use a fit that did not converge; the PDF says so.")
]
ThreadsOption = Annotated[
    int | None, typer.Option(min=1, help="Threads to use; by default one a core.")
]
PdfOption = Annotated[bool, typer.Option(help="Write reports/rule-evaluation.pdf.")]

_PERFORMANCE = """
    SELECT p.* FROM advice.rule_performance AS p
    JOIN advice.operating_model AS m USING (operating_model)
    JOIN advice.evaluated_rule AS r USING (rule)
    ORDER BY m.position, r.position, species DESC, statistic"""
_HEADLINES = """
    SELECT rule, species,
        round(max(value) FILTER (statistic = 'mean_catch_t')) AS mean_catch_t,
        round(max(value) FILTER (statistic = 'risk'), 3) AS risk,
        round(max(standard_error) FILTER (statistic = 'risk'), 3) AS risk_error,
        round(max(value) FILTER (statistic = 'exceptional_share'), 3) AS exceptional_share,
        round(max(value) FILTER (statistic = 'shortfall_share'), 3) AS shortfall_share
    FROM advice.rule_performance JOIN advice.evaluated_rule USING (rule)
    WHERE operating_model = 'base'
    GROUP BY rule, species, position ORDER BY species DESC, position"""
_CURVE = "FROM advice.tuning_curve ORDER BY anchovy_alpha"


@command("evaluate")
def evaluate(
    project: ProjectOption = Path(),
    force: ForceOption = False,
    renew_range: Annotated[
        bool,
        typer.Option("--renew-range", help="Replace the range of surveys kept for the rule."),
    ] = False,
    threads: ThreadsOption = None,
    pdf: PdfOption = True,
    output_format: FormatOption = "table",
) -> None:
    """Test catch rules in closed-loop simulations."""
    opened = open_project(project)
    opened.evaluate(None, force, renew_range, threads)
    with opened.reading() as con:
        answer = con.sql(_HEADLINES if output_format == "table" else _PERFORMANCE)
        print_rows(answer.columns, answer.fetchall(), output_format)
    if pdf:
        _write_pdf(opened)


@command("tune")
def tune(
    project: ProjectOption = Path(),
    force: ForceOption = False,
    threads: ThreadsOption = None,
    pdf: PdfOption = True,
    output_format: FormatOption = "table",
) -> None:
    """Find the rule's α and β at the limits on risk."""
    opened = open_project(project)
    found = opened.tune(force, threads)
    with opened.reading() as con:
        answer = con.sql(_CURVE)
        columns, rows = answer.columns, answer.fetchall()
    if output_format == "json":
        print_json(found | {"curve": [dict(zip(columns, row, strict=True)) for row in rows]})
    elif output_format == "csv":
        print_rows(columns, rows, "csv")
    elif rows:
        print_rows(columns, [list(map(_rounded, columns, row)) for row in rows])
    if pdf:
        _write_pdf(opened)
    if found["status"] != "tuned":
        raise ModelError(found["verdict"])
    result = f"\n{found['verdict']}\n\nTo paste into agulhas.toml:\n\n{found['settings']}"
    (print if output_format == "table" else notice)(result)


def _rounded(column: str, value: object) -> object:
    return round(value, 0 if column.endswith("_t") else 4) if isinstance(value, float) else value


def _write_pdf(project: "Project") -> None:
    """The results are stored by now, so a machine that cannot render still has them."""
    try:
        for path in project.report(["rule-evaluation"]):
            notice(f"Wrote {path}.")
    except ReportError as error:
        warn(f"The results are stored, but their document was not written. {error}")

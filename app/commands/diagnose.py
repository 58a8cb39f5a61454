"""`agulhas diagnose`."""

from pathlib import Path
from typing import Annotated

import typer

from ..output import FormatOption, print_rows
from . import ProjectOption, command, open_project
from .workers import SchedulerOption, WorkersOption

_VERDICTS = """
    SELECT species, check_name, statistic, subject, area,
        CASE WHEN $rounded THEN round(value, 3) + 0 ELSE value END AS value,
        least_passing, most_passing, verdict, used, attempted, stale, run
    FROM assessment.diagnostic WHERE species || '/' || run IN $fits
    ORDER BY species, run, check_name, position"""


@command("diagnose")
def diagnose(
    project: ProjectOption = Path(),
    species: Annotated[str | None, typer.Option(help="Check only this species.")] = None,
    run: Annotated[str, typer.Option(help="Name of the run to check.")] = "base",
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CHECK",
            help="retrospective, jitter, profile, self_test, hindcast, residuals or last_survey; "
            "repeatable.",
        ),
    ] = None,
    profile: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[=LOWER:UPPER]",
            help="Add a profile of this parameter, and run no check not named; repeatable.",
        ),
    ] = None,
    scheduler: SchedulerOption = None,
    workers: WorkersOption = None,
    force: Annotated[
        bool, typer.Option("--force", help="Check a fit that did not converge.")
    ] = False,
    output_format: FormatOption = "table",
) -> None:
    """Test a fit with peels, jitters, profiles and more."""
    from ...model.assess import choose_runs

    opened = open_project(project)
    opened.diagnose(species, run, only or (), profile or (), scheduler, workers, force)
    with opened.reading() as con:
        fits = ["/".join(pair) for pair in choose_runs(opened.settings, species, run)]
        choice = {"fits": fits, "rounded": output_format == "table"}
        answer = con.sql(_VERDICTS, params=choice)
        print_rows(answer.columns, answer.fetchall(), output_format)

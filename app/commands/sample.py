"""`agulhas sample`."""

from pathlib import Path
from typing import Annotated

import typer

from ..output import print_rows
from . import ProjectOption, command, open_project
from .workers import SchedulerOption, WorkersOption


@command("sample")
def sample(
    project: ProjectOption = Path(),
    run: Annotated[str, typer.Option(help="The run to sample.")] = "base",
    species: Annotated[str | None, typer.Option(help="Sample only this species.")] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Start from a fit that did not converge.")
    ] = False,
    scheduler: SchedulerOption = None,
    workers: WorkersOption = None,
) -> None:
    """Draw the posterior of a fitted run."""
    opened = open_project(project)
    opened.sample(species, run, scheduler, workers, force)
    with opened.reading() as con:
        answer = con.sql(
            """SELECT species, run, converged, round(max_rhat, 4) AS max_rhat,
                round(min_ess) AS min_ess, divergences, draws
            FROM assessment.convergence ORDER BY ALL"""
        )
        print_rows(answer.columns, answer.fetchall())

"""The commands of the annual cycle."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ...store.errors import Incomplete
from ...store.progress import notice
from ..output import print_rows
from . import ProjectOption, command, open_project
from .workers import SchedulerOption, WorkersOption

if TYPE_CHECKING:
    from ..project import Project

ForceOption = Annotated[
    bool,
    typer.Option(
        "--force",
        help="Accept a fit that did not converge, or a choice that the ceiling refuses; the PDF "
        "says so.",
    ),
]
HtmlOption = Annotated[bool, typer.Option("--html", help="Also write an HTML copy of each PDF.")]
FromScratchOption = Annotated[
    bool, typer.Option("--from-scratch", help="Skip nothing, even where nothing has changed.")
]


@command("init")
def init(
    folder: Annotated[Path | None, typer.Argument(metavar="DIR", help="Where to start it.")] = None,
    example: Annotated[
        Literal["published", "simulated", "round-herring", "empty"],
        typer.Option(help="What to start from."),
    ] = "empty",
    project: ProjectOption = Path(),
) -> None:
    """Start a project."""
    from ..project import Project

    started = Project.init(folder or project, example)
    notice(f"Started {started.folder}. Next: agulhas run --project {folder or project}")


@command("build")
def build(project: ProjectOption = Path(), from_scratch: FromScratchOption = False) -> None:
    """Load the inputs; run SQL models and audits."""
    opened = open_project(project)
    opened.build(from_scratch)
    notice(f"Built {opened.database_path}.")


@command("fit")
def fit(
    project: ProjectOption = Path(),
    species: Annotated[str | None, typer.Option(help="Fit only this species.")] = None,
    run: Annotated[str | None, typer.Option(help="Fit only the run of this name.")] = None,
) -> None:
    """Fit the assessment models."""
    from ...model.holdings import require_a_fit

    opened = open_project(project)
    opened.fit(species, run)
    with opened.reading() as con:
        require_a_fit(con, opened.settings)
    _print_any(
        opened,
        "SELECT species, run, converged, objective, max_gradient FROM assessment.run ORDER BY ALL",
    )


@command("advise")
def advise(project: ProjectOption = Path(), force: ForceOption = False) -> None:
    """Compute the catch limits."""
    opened = open_project(project)
    with _printing_limits(opened):
        opened.advise(force)


@command("report")
def report(
    documents: Annotated[
        list[str] | None,
        typer.Argument(help="data-record, assessment, advice or rule-evaluation; by default all."),
    ] = None,
    project: ProjectOption = Path(),
    html: HtmlOption = False,
    from_scratch: FromScratchOption = False,
) -> None:
    """Render the PDFs from stored results."""
    for path in open_project(project).report(documents or (), html, from_scratch):
        print(path)


@command("run")
def run(
    project: ProjectOption = Path(),
    force: ForceOption = False,
    html: HtmlOption = False,
    from_scratch: FromScratchOption = False,
    full: Annotated[
        bool, typer.Option("--full", help="Also sample, diagnose and evaluate. Resumes if stopped.")
    ] = False,
    scheduler: SchedulerOption = None,
    workers: WorkersOption = None,
) -> None:
    """Build, fit, advise and report."""
    opened = open_project(project)
    with _printing_limits(opened):
        paths = opened.run(force, html, from_scratch, full, scheduler, workers)
    for path in paths:
        print(path)


@contextmanager
def _printing_limits(project: "Project") -> Iterator[None]:
    """Print the limits afterwards, also where some results were withheld."""
    try:
        yield
    except Incomplete as shortfall:
        _print_limits(project)
        for path in shortfall.documents:
            print(path)
        raise
    _print_limits(project)


def _print_limits(project: "Project") -> None:
    _print_any(
        project,
        """SELECT year, description, round(tonnes, 1) AS tonnes, basis
        FROM advice.catch_limit ORDER BY year, kind DESC, species DESC, name""",
        """SELECT year, 'Revised ' || species || ' ' || upper(kind) AS after_the_recruit_survey,
            round(tonnes, 1) AS tonnes
        FROM advice.revised_limit ORDER BY kind DESC""",
    )


def _print_any(project: "Project", *queries: str) -> None:
    with project.reading() as con:
        for answer in map(con.sql, queries):
            if rows := answer.fetchall():
                print_rows(answer.columns, rows)

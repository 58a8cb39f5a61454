"""`release`, `verify`, `diff` and `export`: what leaves the project, and how it changed."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from ...store.errors import AgulhasError
from ...store.progress import notice
from ..output import FormatOption, print_rows
from . import ProjectOption, command, open_project

NameArgument = Annotated[str, typer.Argument(help="Name of the release.")]
_EITHER = "A release's name, a project's folder or a database file."


@command("release")
def release(name: NameArgument, project: ProjectOption = Path()) -> None:
    """Freeze inputs, settings, database and PDFs."""
    print(open_project(project).release(name))


@command("verify")
def verify(
    name: NameArgument,
    project: ProjectOption = Path(),
    resample: Annotated[
        bool, typer.Option("--resample", help="Also redo posteriors and diagnostics.")
    ] = False,
) -> None:
    """Recompute a release and compare it."""
    from ..releases.verify import INTACT

    if differences := open_project(project).verify(name, resample):
        by_code = differences[0].startswith(INTACT)
        verdict = "comes out otherwise in this version" if by_code else "does not verify"
        raise AgulhasError("\n  ".join([f"Release {name} {verdict}:", *differences]))
    print(f"Release {name} verifies: its files are intact, and its tables come out the same again.")


@command("diff")
def diff(
    before: Annotated[str, typer.Argument(metavar="A", help=_EITHER)],
    after: Annotated[
        str | None, typer.Argument(metavar="[B]", help=f"{_EITHER} By default this project.")
    ] = None,
    project: ProjectOption = Path(),
    output_format: FormatOption = "table",
) -> None:
    """Say what changed from A to B, and to what effect."""
    from ..releases.changes import compare

    changes = compare(project, before, after) if after else open_project(project).diff(before)
    if output_format != "table":
        columns = ("topic", "subject", "before", "after", "unit")
        print_rows(columns, [list(asdict(change).values()) for change in changes], output_format)
    elif changes:
        rows = [(c.topic, c.subject, c.in_words(c.before), c.in_words(c.after)) for c in changes]
        print_rows(("what", "which", before, after or "now"), rows)
    else:
        print("No input, setting or result differs.")


@command("export")
def export(
    tables: Annotated[
        list[str] | None, typer.Argument(help="Tables to export; by default the main results.")
    ] = None,
    project: ProjectOption = Path(),
    file_format: Annotated[
        Literal["xlsx", "csv", "parquet"], typer.Option("--format", help="Kind of file.")
    ] = "xlsx",
    output: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write; by default exports/.")
    ] = None,
    document: Annotated[
        str | None,
        typer.Option(
            metavar="KIND",
            help="Write the tables that a kind of document prints, such as data-record or advice.",
        ),
    ] = None,
) -> None:
    """Write tables to Excel, CSV or Parquet."""
    paths = open_project(project).export(tables or (), file_format, output, document)
    for path in paths:
        print(path)
    if not paths:
        notice("There are no results to export.")

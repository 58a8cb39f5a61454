"""`agulhas sql`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..output import FormatOption, print_rows
from . import ProjectOption, command, open_project


@command("sql")
def sql(
    query: Annotated[str, typer.Argument(help="The query, or - to read it from standard input.")],
    project: ProjectOption = Path(),
    output_format: FormatOption = "table",
) -> None:
    """Run a read-only query."""
    from ...store.query import user_query

    text = sys.stdin.read() if query == "-" else query
    opened = open_project(project)
    opened.warn_if_outdated()
    with opened.reading() as con, user_query(con, text) as answer:
        print_rows(answer.columns, answer.fetchall(), output_format)

"""`agulhas sql`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ...store.errors import AgulhasError
from ..output import FormatOption, print_rows
from . import ProjectOption, command, open_project


@command("sql")
def sql(
    query: Annotated[str, typer.Argument(help="The query, or - to read it from standard input.")],
    project: ProjectOption = Path(),
    output_format: FormatOption = "table",
) -> None:
    """Run a read-only query."""
    from ...store import database
    from ...store.query import files_named_in, user_query

    text = _standard_input() if query == "-" else query
    opened = open_project(project)
    opened.warn_if_outdated()
    with (
        database.reading(opened.database_path, also=files_named_in(text)) as con,
        user_query(con, text) as answer,
    ):
        print_rows(answer.columns, answer.fetchall(), output_format)


def _standard_input() -> str:
    """As UTF-8 whatever the code page, or as the UTF-16 that PowerShell writes."""
    if not hasattr(sys.stdin, "buffer"):
        return sys.stdin.read().removeprefix("\ufeff")
    data = sys.stdin.buffer.read()
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise AgulhasError("The query is not UTF-8 text. Save it as UTF-8.") from error

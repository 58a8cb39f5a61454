"""Finding one's way: `tables`, `describe` and `lineage`."""

from pathlib import Path
from textwrap import fill, shorten
from typing import Annotated

import typer

from ..output import FormatOption, print_rows
from . import ProjectOption, command, open_project

_SHORT_DESCRIPTION = 80


@command("tables")
def tables(
    word: Annotated[str, typer.Argument(help="List only tables that mention this.")] = "",
    project: ProjectOption = Path(),
    output_format: FormatOption = "table",
    only_main: Annotated[bool, typer.Option("--main", help="List only the main tables.")] = False,
) -> None:
    """List the tables, the main ones first, with sizes and descriptions."""
    from ...store.catalogue import count_rows, list_tables
    from ..roles import MAIN, table_roles

    opened = open_project(project)
    with opened.reading() as con:
        about = list_tables(con)
        rows = [
            [
                name,
                # Counting a view would compute all of it.
                count_rows(con, name) if about[name]["kind"] == "table" else None,
                about[name]["description"],
                role,
            ]
            for name, role in table_roles(about, opened.folder).items()
            if word.lower() in f"{name} {about[name]['description']}".lower()
            and (role == MAIN or not only_main)
        ]
    if output_format == "table":
        for row in rows:
            row[2] = shorten(str(row[2]), _SHORT_DESCRIPTION, placeholder=" ...")
    print_rows(("table", "rows", "description", "role"), rows, output_format)


@command("describe")
def describe(
    table: Annotated[str, typer.Argument(help="Such as catch.allocation.")],
    project: ProjectOption = Path(),
    output_format: FormatOption = "table",
) -> None:
    """Describe a table and its columns."""
    from ...store.catalogue import find_table, list_columns, list_tables

    with open_project(project).reading() as con:
        name = find_table(con, table)
        about, columns = list_tables(con)[name], list_columns(con, name)
    if output_format == "table":
        grain = f" One row for each {', '.join(about['grain'])}." if about["grain"] else ""
        print(name, fill(about["description"] + grain, 100), "", sep="\n")
    rows = [list(column.values()) for column in columns]
    print_rows(("column", "type", "description"), rows, output_format)


@command("lineage")
def lineage(
    name: Annotated[str, typer.Argument(metavar="TABLE[.COLUMN]", help="What to trace.")],
    project: ProjectOption = Path(),
    with_empty: Annotated[bool, typer.Option("--all", help="Follow empty tables too.")] = False,
    output_format: FormatOption = "table",
) -> None:
    """Trace a table or column back to the input files."""
    from ...etl.lineage import Lineage

    with open_project(project).reading() as con:
        graph = Lineage(con, with_empty)
        steps = list(graph.walk(graph.find(name)))
    if output_format != "table":
        rows = [(depth, node.kind, str(node)) for depth, node, _ in steps]
        print_rows(("depth", "kind", "name"), rows, output_format)
        return
    for depth, node, repeated in steps:
        print(
            "  " * depth + str(node) + (" (as above)" if repeated and node.kind != "file" else "")
        )
    files = sorted({node.name for _, node, _ in steps if node.kind == "file"})
    print("\nFiles:", ", ".join(files) or "none; nothing stored leads to this yet")

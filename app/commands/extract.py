"""`agulhas extract`."""

from pathlib import Path
from typing import Annotated

import typer

from ...store.progress import notice
from . import ProjectOption, command, open_project


@command("extract")
def extract(
    queries: Annotated[
        list[str] | None, typer.Argument(help="Names of the queries to run; by default all.")
    ] = None,
    project: ProjectOption = Path(),
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what has changed, and save nothing.")
    ] = False,
) -> None:
    """Save snapshots of database servers in inputs/."""
    results = open_project(project).extract(queries or (), dry_run)
    for result in results:
        print(result)
    if dry_run:
        notice("Nothing was saved.")
    elif any(result.is_news for result in results):
        notice("The snapshots are in inputs/. Run `agulhas build` or `agulhas run` to use them.")

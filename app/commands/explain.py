"""`agulhas explain`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from ...store.errors import UsageError
from . import ProjectOption, command, open_project

_MONTH = re.compile(r"(\d{4})-(0?[1-9]|1[0-2])")


@command("explain")
def explain(
    subject: Annotated[
        str | None,
        typer.Argument(metavar="LANDING|YYYY-MM", help="A landing's id, or a calendar month."),
    ] = None,
    landing: Annotated[str | None, typer.Option(metavar="ID", help="A landing's id.")] = None,
    month: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="A calendar month.")] = None,
    species: Annotated[str | None, typer.Option(help="Only this species.")] = None,
    limit: Annotated[int, typer.Option(min=0, help="Samples to list; 0 lists all.")] = 10,
    project: ProjectOption = Path(),
) -> None:
    """Tell how a landing or a month got its length frequency, and what was excluded."""
    if sum(given is not None for given in (subject, landing, month)) != 1:
        raise UsageError("Name one landing or one month, as in `agulhas explain 2004-05`.")
    dated = _MONTH.fullmatch(month or subject or "")
    if month is not None and not dated:
        raise UsageError(f"Found --month {month!r}, expected a year and month such as 2004-05.")

    from ...etl.reading.spelling import squash
    from ...etl.reading.words import species_synonyms
    from ...reports.explain import explain_landing, explain_month, is_landing
    from ...reports.source import Source
    from ...store import database
    from ..completion import completed

    opened = open_project(project)
    opened.warn_if_outdated()
    with completed(opened) as path, database.reading(path) as con:
        db = Source(con)
        if species:
            listed = db.values("SELECT DISTINCT species FROM catch.tonnes")
            names = species_synonyms(opened.settings.inputs.species_names, listed)
            species = names.get(squash(species), species)
        if dated and not (subject and is_landing(db, subject)):
            lines = explain_month(db, int(dated[1]), int(dated[2]), species, limit)
        else:
            lines = explain_landing(db, landing or subject or "", species, limit)
        print("\n".join(lines))

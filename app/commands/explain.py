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
        typer.Argument(
            metavar="LANDING|YYYY-MM|SURVEY",
            help="A landing's id, a calendar month, or a survey's name.",
        ),
    ] = None,
    landing: Annotated[str | None, typer.Option(metavar="ID", help="A landing's id.")] = None,
    month: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="A calendar month.")] = None,
    species: Annotated[str | None, typer.Option(help="Only this species.")] = None,
    limit: Annotated[int, typer.Option(min=0, help="Lines of each list; 0 lists all.")] = 10,
    project: ProjectOption = Path(),
    survey_year: Annotated[
        int | None, typer.Argument(metavar="YEAR", help="The survey's year; by default its latest.")
    ] = None,
    survey: Annotated[str | None, typer.Option(metavar="NAME", help="A survey's name.")] = None,
    year: Annotated[int | None, typer.Option(help="The survey's year.")] = None,
    area: Annotated[str, typer.Option(help="Only this area of a survey: west or south.")] = "all",
) -> None:
    """Tell how a landing or a month got its lengths, or what a survey's estimate rests on."""
    if survey and subject and subject.isdecimal() and survey_year is None:
        survey_year, subject = int(subject), None
    if sum(given is not None for given in (subject, landing, month, survey)) != 1:
        raise UsageError(
            "Name one landing or one month, as in `agulhas explain 2004-05`, or one survey, "
            "as in `agulhas explain november 2010`."
        )
    if year is not None and survey_year not in (None, year):
        raise UsageError(f"Found the years {survey_year} and {year}, expected one.")
    year = survey_year if year is None else year
    is_of_survey = year is not None or area != "all"
    if is_of_survey and subject is None and survey is None:
        raise UsageError("A year or an area goes with a survey, not with a landing or a month.")
    dated = _MONTH.fullmatch(month or subject or "")
    if month is not None and not dated:
        raise UsageError(f"Found --month {month!r}, expected a year and month such as 2004-05.")

    from ...etl.reading.spelling import squash
    from ...etl.reading.words import species_synonyms
    from ...reports.explain import (
        explain_landing,
        explain_month,
        explain_survey,
        is_landing,
        survey_named,
    )
    from ...reports.source import Source
    from ...store import database
    from ..completion import completed

    opened = open_project(project)
    opened.warn_if_outdated()
    with completed(opened) as path, database.reading(path) as con:
        db = Source(con)
        if species:
            listed = db.values(
                "SELECT species FROM catch.tonnes UNION SELECT species FROM survey.estimate"
            )
            names = species_synonyms(opened.settings.inputs.species_names, listed)
            species = names.get(squash(species), species)
        is_landed = subject is not None and is_landing(db, subject)
        if subject and (is_of_survey or (not is_landed and survey_named(db, subject))):
            survey = subject
        if survey is not None:
            lines = explain_survey(db, survey, year, species, area.lower(), limit)
        elif dated and not is_landed:
            lines = explain_month(db, int(dated[1]), int(dated[2]), species, limit)
        else:
            lines = explain_landing(db, landing or subject or "", species, limit)
        print("\n".join(lines))

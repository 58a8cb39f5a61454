"""`agulhas inseason`: what further catch this season would do to the exploitation rate."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from ...store.progress import notice
from ..inseason_defaults import ACOUSTIC_BIAS, EXTRA_CATCHES_T
from ..output import FormatOption, print_json, print_rows
from . import command, open_project


def _above_zero(value: float | None) -> float | None:
    if value is not None and not (math.isfinite(value) and value > 0):
        raise typer.BadParameter(f"found {value}, expected a number above zero")
    return value


def _zero_or_more(given: Any) -> Any:
    for value in given if isinstance(given, list) else [given]:
        if value is not None and not (math.isfinite(value) and value >= 0):
            raise typer.BadParameter(f"found {value}, expected tonnes, zero or more")
    return given


def _positive(meaning: str, unit: str = "TONNES") -> Any:
    return typer.Option(help=meaning, callback=_above_zero, metavar=unit)


def _catch(meaning: str) -> Any:
    return typer.Option(help=meaning, callback=_zero_or_more, metavar="TONNES")


@command("inseason")
def inseason(
    catch_t: Annotated[float | None, _catch("Catch of fish aged 1+ since November.")] = None,
    november_biomass_t: Annotated[float | None, _positive("Last November's survey.")] = None,
    november_cv: Annotated[float | None, _positive("Its CV.", "CV")] = None,
    midyear_biomass_t: Annotated[float | None, _positive("A mid-year survey, ages 1+.")] = None,
    midyear_cv: Annotated[float | None, _positive("Its CV.", "CV")] = None,
    catch_before_midyear_t: Annotated[
        float | None, _catch("The part of the catch taken before it; by default all.")
    ] = None,
    assessment_biomass_t: Annotated[
        float | None, _positive("An assessment's estimate for last November.")
    ] = None,
    extra_catch_t: Annotated[
        list[float] | None, _catch("A further catch; repeat it. By default 0 to 15,000 t.")
    ] = None,
    acoustic_bias: Annotated[
        float, _positive("Surveys are divided by this. Give 1 if they already are.", "RATIO")
    ] = ACOUSTIC_BIAS,
    project: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Take the figures not given from this project; by default the current folder, "
            "if the catch or every biomass is lacking.",
        ),
    ] = None,
    species: Annotated[str, typer.Option(help="The species.")] = "sardine",
    area: Annotated[
        str | None, typer.Option(help="west, south or all; in a project, west if it has one.")
    ] = None,
    year: Annotated[
        int | None, typer.Option(help="The season; in a project, that after its last survey.")
    ] = None,
    run: Annotated[str, typer.Option(help="The project's assessment run.")] = "base",
    midyear_survey: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The project's mid-year survey of ages 1+; `recruit` takes the recruit survey's.",
        ),
    ] = None,
    pdf: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a PDF; a project always gets one.")
    ] = None,
    output_format: FormatOption = "table",
) -> None:
    """Exploitation rate and F under further catch this season, with or without a project."""
    from ...store.database import is_release
    from ..inseason import Season, survey_from, write_pdf

    season = Season(
        species=species,
        area=area,
        year=year,
        catch_t=catch_t,
        november=survey_from("november", november_biomass_t, november_cv),
        midyear=survey_from("midyear", midyear_biomass_t, midyear_cv),
        assessment_t=assessment_biomass_t,
        catch_before_midyear_t=catch_before_midyear_t,
        acoustic_bias=acoustic_bias,
    )
    if project is None and (season.lacking or midyear_survey) and Path("agulhas.toml").exists():
        project = Path()
    opened = open_project(project) if project else None
    season = season.completed(opened, run, midyear_survey)
    rows = season.exploitation(extra_catch_t or EXTRA_CATCHES_T)
    if (season.november or season.midyear) and acoustic_bias != 1:
        notice(f"Surveys were divided by an acoustic bias of {acoustic_bias:g} (--acoustic-bias).")
    # A release stays as it is, so it gets no PDF unasked.
    if pdf or (opened and not is_release(opened.folder)):
        notice(f"Wrote {write_pdf(season, rows, opened, pdf)}.")
    if output_format == "json":
        print_json(rows)
    elif output_format == "csv":
        print_rows(list(rows[0]), [list(row.values()) for row in rows], "csv")
    else:
        print_rows(list(rows[0]), [[_rounded(*cell) for cell in row.items()] for row in rows])


def _rounded(name: str, value: Any) -> Any:
    return round(value, 0 if name.endswith("_t") else 3) if isinstance(value, float) else value

"""Reads the length model's data from the database."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...store.errors import ModelError
from ...store.settings import Settings
from ...store.settings.sardine import SardineModel
from ...store.settings.stock import StockModel
from ...store.tables import Row
from ...store.trace import Trace
from ..fitting.problem import NoData
from . import read_surveys as surveys
from .data import ALL_AREAS, TWO_AREAS, blank_data
from .defaults import Derived, complete
from .layout import Layout
from .parameters import check_overrides
from .problem import SardineProblem
from .read_catch import TONNES, read_catch
from .read_weights import read_weights
from .size import stock_size

_SURVEY_NAMES = "SELECT DISTINCT survey FROM survey.estimate WHERE species = ? ORDER BY ALL"


def read_problem(
    trace: Trace, model: SardineModel, settings: Settings, species: str = "sardine"
) -> SardineProblem:
    """The problem of one run; raises `NoData` if the project cannot support it."""
    trace.settings("project.first_month")
    month, is_any_stock = settings.project.first_month, isinstance(model, StockModel)
    derived: list[Derived] = []
    if isinstance(model, StockModel):
        model, derived = complete(trace, model, species, month)
    quarters = {name: surveys.survey_quarter(name, model, month) for name in model.surveys}
    survey_rows = partial(surveys.survey_rows, trace, model, first_month=month, species=species)
    estimates = {name: survey_rows(name) for name in model.surveys}
    tonnes = trace.rows(TONNES, [species])
    _require_data(trace, species, "stocks." * is_any_stock + species, estimates, tonnes)
    surveys.check_revision(trace, model, species)
    surveyed = [row for rows in estimates.values() for row in rows]
    first, last = _years(model, tonnes, surveyed)
    within = ([row for row in rows if first <= row["year"] <= last] for rows in (tonnes, surveyed))
    recruit_quarter = (surveys.MAY - month) % 12 // 3
    areas = _areas(model, *within)
    data = blank_data(model, areas, first, last, quarters, recruit_quarter, species)
    layout = Layout(model, data)
    layout.notes += [each.note() for each in derived if each.is_assumed]
    layout.notes += surveys.timing_notes(model, month)
    layout.calendar_offsets = {n: each.calendar_offset(month) for n, each in model.surveys.items()}
    if not model.components and len(data.areas) == 1 and _has_both_areas(surveyed):
        layout.notes.append("One component is fitted, as not all the catch is split by area.")
    read_catch(trace, layout, tonnes)
    for name, rows in estimates.items():
        surveys.read_biomass(layout, name, rows)
        surveys.read_lengths(layout, name, survey_rows(name, lengths=True))
    _check_coverage(layout)
    if model.fit_weights_at_age:
        read_weights(trace, layout, month)
    if model.fit_recruit_survey:
        surveys.read_recruits(trace, layout, month)
    if model.fit_prevalence and len(data.areas) > 1:
        surveys.read_parasites(trace, layout)
    surveys.read_ages(trace, layout, month)
    size = stock_size(layout, is_any_stock)
    problem = SardineProblem(model, replace(data, size=size), tuple(layout.notes))
    problem.calendar_offsets, problem.derived = layout.calendar_offsets, derived
    check_overrides(model, problem.parameters)
    return problem


def _require_data(
    trace: Trace, species: str, section: str, estimates: dict[str, list[Row]], tonnes: list[Row]
) -> None:
    absent = [name for name, rows in estimates.items() if not rows]
    if tonnes and not absent:
        return
    lacking = [f"{name} survey biomass (survey.estimate)" for name in absent]
    lacking += [] if tonnes else ["catch in tonnes (catch.quarterly)"]
    message = f"there is no {species} {' and no '.join(lacking)}."
    if absent and (names := [row["survey"] for row in trace.rows(_SURVEY_NAMES, [species])]):
        message += f" [assessment.{section}.surveys] can name any of: {', '.join(names)}."
    # One survey missing among several is a slip in the settings, not a project without the stock.
    raise (ModelError if tonnes and len(absent) < len(estimates) else NoData)(message)


def _years(model: SardineModel, tonnes: list[Row], estimates: list[Row]) -> tuple[int, int]:
    caught, surveyed = ([row["year"] for row in rows] for rows in (tonnes, estimates))
    first = model.first_year or max(min(caught), min(surveyed))
    last = model.last_year or max(surveyed)
    spans = f"catch covers {min(caught)}-{max(caught)} and surveys {min(surveyed)}-{max(surveyed)}"
    if last <= first:
        raise NoData(
            f"the model needs two years or more, but would run from {first} to {last} ({spans})."
        )
    if first < min(caught + surveyed) - model.plus_age or last > max(caught + surveyed):
        raise ModelError(f"The settings' years, {first}-{last}, go beyond the data: {spans}.")
    return first, last


def _has_both_areas(estimates: list[Row]) -> bool:
    return {row["area"] for row in estimates} >= set(TWO_AREAS)


def _areas(model: SardineModel, tonnes: list[Row], estimates: list[Row]) -> tuple[str, ...]:
    split = _has_both_areas(estimates)
    split &= not any(row["area"] == ALL_AREAS and row["tonnes"] > 0 for row in tonnes)
    return TWO_AREAS if (model.components or 1 + split) == len(TWO_AREAS) else (ALL_AREAS,)


def _check_coverage(layout: Layout) -> None:
    """Every component needs a survey; years without one, or at odds with it, are noted."""
    data = layout.data
    seen = np.nansum([survey.biomass_t for survey in data.surveys.values()], axis=0) > 0
    for area, flags in zip(data.areas, seen, strict=True):
        if not flags.any():
            remedy = "" if area == ALL_AREAS else " Add them, or set components = 1."
            raise ModelError(
                f"Area {area} has no biomass estimate above zero, with a CV, in "
                f"{data.years[0]}-{data.years[-1]}.{remedy}"
            )
    text = "No biomass estimate ({area}) is fitted for {years}."
    layout.note_by_area(~seen[:, 1:], data.years, text)
    text = "The catch ({area}) of {years} is more than the biomass surveyed before and after it."
    layout.note_by_area(data.catch_above_surveys(), data.years, text)

"""Reads surveys, ages and parasite counts into the sardine model's data."""

from collections.abc import Iterator

import numpy as np

from ...store.errors import ModelError, suggest
from ...store.settings.sardine import SardineModel
from ...store.tables import Row
from ...store.trace import Trace
from .data import ALL_AREAS, TWO_AREAS, base_weights, class_of
from .kernels.common import QUARTERS, Array
from .layout import Layout, list_years

MAY = 5  # survey.timing counts from 1 May.
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)

# A revision replaces a survey's whole year, in every area.
_REVISABLE = """WITH revised AS (
    SELECT year, area, {columns} FROM survey.revised_{table}
    WHERE species = $3 AND survey = $1 AND revision = $2
)
SELECT year, area, {columns} FROM survey.{table}
WHERE species = $3 AND survey = $1 AND year NOT IN (SELECT year FROM revised)
UNION ALL FROM revised ORDER BY ALL"""
_ESTIMATES = _REVISABLE.format(table="estimate", columns="biomass_t, cv")
_LENGTHS = _REVISABLE.format(table="length", columns="length_cm, numbers")
_REVISIONS = """SELECT DISTINCT revision FROM (
    FROM survey.revised_estimate UNION ALL BY NAME FROM survey.revised_length
) WHERE species = ? AND survey IN ? ORDER BY ALL"""
_OF_STOCK = "WHERE species = ? ORDER BY ALL"
_RECRUITS = f"SELECT year, area, numbers_billion, cv FROM survey.recruits {_OF_STOCK}"
_BEFORE_SURVEY = f"SELECT year, area, numbers_billion FROM catch.before_survey {_OF_STOCK}"
_TIMING = "SELECT year, months_after_1_may FROM survey.timing"
_PARASITES = (
    f"SELECT year, area, length_cm, examined, infected FROM input.parasite_counts {_OF_STOCK}"
)
_SURVEY_AGES = f"SELECT year, area, age, proportion FROM survey.at_age {_OF_STOCK}"
_CATCH_AGES = (
    f"SELECT year, area, quarter, age, proportion FROM survey.catch_age_proportion {_OF_STOCK}"
)


def survey_quarter(name: str, model: SardineModel, first_month: int) -> int:
    """The quarter, from 0, at whose start a survey is taken to fall."""
    return model.surveys[name].quarters_in(first_month) % QUARTERS


def timing_notes(model: SardineModel, first_month: int) -> Iterator[str]:
    """A note for each survey that is moved to the start of a quarter."""
    for name, survey in model.surveys.items():
        taken = (first_month - 1 + 3 * survey_quarter(name, model, first_month)) % 12 + 1
        if survey.month not in (None, taken):
            yield f"The {name} survey is modelled on 1 {MONTHS[taken - 1]}, as a quarter starts."


def survey_rows(
    trace: Trace,
    model: SardineModel,
    name: str,
    first_month: int,
    lengths: bool = False,
    species: str = "sardine",
) -> list[Row]:
    """A survey's estimates or lengths, under the fishing year that each falls in or closes."""
    rows = trace.rows(_LENGTHS if lengths else _ESTIMATES, [name, model.revised_survey, species])
    return in_fishing_years(rows, model, name, first_month)


def in_fishing_years(
    rows: list[Row], model: SardineModel, name: str, first_month: int
) -> list[Row]:
    """A survey's rows, with the fishing year in place of the calendar year."""
    offset = model.surveys[name].calendar_offset(first_month)
    return [row | {"year": row["year"] - offset} for row in rows]


def aged_survey(model: SardineModel) -> str:
    """The survey that `survey.at_age` describes: November's, or else the first."""
    return "november" if "november" in model.surveys else next(iter(model.surveys))


def check_revision(trace: Trace, model: SardineModel, species: str = "sardine") -> None:
    """Refuse a revised survey that would leave the data as they are."""
    if name := model.revised_survey:
        known = [row["revision"] for row in trace.rows(_REVISIONS, [species, list(model.surveys)])]
        if name not in known:
            hint = suggest(name, known) or " Define it under [survey.revisions]."
            raise ModelError(f"No {species} survey that it fits has a revision {name!r}.{hint}")


def read_biomass(layout: Layout, name: str, rows: list[Row]) -> None:
    """One survey's estimates."""
    data, survey, what = layout.data, layout.data.surveys[name], f"the {name} survey"
    years = data.years if survey.quarter else data.novembers
    biomass_t, cv = survey.biomass_t[:, -len(years) :], survey.cv[:, -len(years) :]
    for component, year, row in layout.placed(rows, years, what, name):
        biomass_t[component, year], cv[component, year] = row["biomass_t"], row["cv"]
    layout.drop_unusable(what, biomass_t, cv, years + layout.calendar_offsets.get(name, 0))


def read_lengths(layout: Layout, name: str, rows: list[Row]) -> None:
    """One survey's length frequencies, and the mean weights that they imply."""
    data, model, survey = layout.data, layout.model, layout.data.surveys[name]
    years = data.years if survey.quarter else data.novembers
    placed, lengths = layout.placed(rows, years, f"{name} survey lengths", name), 0 * survey.lengths
    classes = layout.classes([row for _, _, row in placed], f"{name} survey's lengths")
    for (component, year, row), length in zip(placed, classes, strict=True):
        lengths[component, year - len(years), length] += row["numbers"]
    if model.surveys[name].fit_lengths and model.survey_length_weight > 0:
        survey.lengths[:] = lengths
    if model.scale_weights and not survey.quarter:
        weighed = lengths.any(axis=2) & (data.survey_weight_g == 0)
        data.survey_weight_g[weighed] = lengths[weighed] @ base_weights(model)
        data.survey_weight_g[weighed] /= lengths[weighed].sum(axis=1)


def read_recruits(trace: Trace, layout: Layout, first_month: int) -> None:
    """The recruit survey, with its timing and the recruits caught before it."""
    data = layout.data
    estimates, caught = (trace.rows(sql, [layout.species]) for sql in (_RECRUITS, _BEFORE_SURVEY))
    if len(data.areas) == 1:
        estimates, caught = _one_recruit_index(layout, estimates, caught)
    for component, year, row in layout.placed(estimates, data.years, "the recruit survey"):
        data.recruits_billion[component, year] = row["numbers_billion"]
        data.recruit_cv[component, year] = row["cv"]
    layout.drop_unusable("the recruit survey", data.recruits_billion, data.recruit_cv, data.years)
    surveyed = np.isfinite(data.recruits_billion)
    timing = {row["year"]: row["months_after_1_may"] for row in trace.rows(_TIMING)}
    months = np.array([timing.get(year) for year in data.years.tolist()], float)
    if len(undated := data.years[surveyed.any(axis=0) & np.isnan(months)]):
        raise ModelError(
            f"The recruit survey of {list_years(undated)} has no start date; add it to "
            "recruit_survey_dates."
        )
    data.recruit_months[:] = np.nan_to_num(months) + (MAY - first_month) % 3
    found = {(row["area"], row["year"]): row["numbers_billion"] for row in caught}
    before = np.array([[found.get((a, y)) for y in data.years.tolist()] for a in data.areas], float)
    text = (
        "No catch before the recruit survey ({area}) of {years} is recorded; it is taken as zero."
    )
    layout.note_by_area(surveyed & np.isnan(before), data.years, text)
    data.caught_recruits_billion[:] = np.nan_to_num(before)


def _one_recruit_index(
    layout: Layout, estimates: list[Row], caught: list[Row]
) -> tuple[list[Row], list[Row]]:
    """One component takes the whole-stock estimates if there are any, and else the west's.

    The south is surveyed in only some years, so a sum of areas would not be one index.
    """
    area = ALL_AREAS if any(row["area"] == ALL_AREAS for row in estimates) else TWO_AREAS[0]
    unused = (row["year"] for row in estimates if row["area"] != area)
    layout.note(
        unused, f"The recruit index is that of area {area}; other areas' of {{years}} are left out."
    )
    totals: dict[int, float] = {}
    for row in caught:
        totals[row["year"]] = totals.get(row["year"], 0) + row["numbers_billion"]
    return (
        [row | {"area": ALL_AREAS} for row in estimates if row["area"] == area],
        [{"area": ALL_AREAS, "year": year, "numbers_billion": n} for year, n in totals.items()],
    )


def read_parasites(trace: Trace, layout: Layout) -> None:
    """Counts within the fitted lengths, from the first year in which fish can be infected."""
    data, model = layout.data, layout.model
    rows = trace.rows(_PARASITES, [layout.species])
    placed = layout.placed(rows, data.novembers, "parasite counts")
    classes = class_of(model, [row["length_cm"] for _, _, row in placed])
    first, last = class_of(model, [model.prevalence_from_cm, model.prevalence_to_cm])
    first_year, early = max(model.infection_from_year, data.first_year), []
    for (component, november, row), length in zip(placed, classes, strict=True):
        if row["year"] < first_year:
            early.append(row["year"])
        elif first <= length <= last:
            data.examined[component, november, length] += row["examined"]
            data.infected[component, november, length] += row["infected"]
    layout.note(early, "Left out, as before infection_from_year: parasite counts of {years}.")


def read_ages(trace: Trace, layout: Layout, first_month: int = 11) -> None:
    """Proportions at age, where the settings give them weight."""
    data, model, name = layout.data, layout.model, aged_survey(layout.model)
    if model.survey_age_weight > 0 and data.surveys[name].quarter:
        # They are predicted at the year's end, when each of these fish is an age older.
        layout.notes.append(
            f"Left out, as the {name} survey does not close the year: its proportions at age."
        )
    elif model.survey_age_weight > 0:
        rows = [row for row in trace.rows(_SURVEY_AGES, [layout.species]) if row["age"] > 0]
        rows = in_fishing_years(rows, model, name, first_month)
        _place_ages(layout, rows, data.survey_ages[:, 1:, None], "survey")
    if model.catch_age_weight > 0:
        _place_ages(layout, trace.rows(_CATCH_AGES, [layout.species]), data.catch_ages, "catch")
        fished = (data.directed_t > 0) | (data.directed_billion > 0)
        closed = ~np.concatenate([fished, fished.any(axis=0, keepdims=True)])
        years = data.years[(data.catch_ages.any(axis=3) & closed).any(axis=(0, 2))]
        layout.note(years, "Left out, in quarters with no directed catch: catch ages of {years}.")
        data.catch_ages[closed] = 0


def _place_ages(layout: Layout, rows: list[Row], ages: Array, what: str) -> None:
    """Fill [pool, year, quarter, age]. The whole stock counts only where no component does."""
    data, pools = layout.data, (*layout.data.areas, ALL_AREAS)
    rows = [row for row in rows if row["proportion"] is not None]
    if rows and (oldest := max(row["age"] for row in rows)) < layout.model.plus_age:
        raise ModelError(
            f"The {what}'s proportions at age end with a plus group at {oldest}, but plus_age is "
            f"{layout.model.plus_age}. Lower it, or set {what}_age_weight = 0."
        )
    for row in rows:
        if row["area"] in pools and data.first_year <= row["year"] <= data.years[-1]:
            cell = (
                pools.index(row["area"]),
                row["year"] - data.first_year,
                row.get("quarter", 1) - 1,
            )
            ages[cell][min(row["age"], layout.model.plus_age)] += row["proportion"]
    ages[-1][ages[:-1].any(axis=(0, 3))] = 0
    if not ages.any():
        layout.notes.append(f"The {what} has no proportions at age to fit.")

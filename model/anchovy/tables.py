"""Reads the anchovy model's data from the database."""

from collections.abc import Iterable

import numpy as np
from scipy.special import logit

from ...store.errors import ModelError
from ...store.settings import Settings
from ...store.settings.anchovy import AnchovyModel
from ...store.tables import Row
from ...store.trace import Trace
from ..fitting.problem import NoData, Years
from .likelihood import ABSOLUTE, AGE1_SHARE, BIOMASS, RECRUIT, Data
from .problem import TONNES_PER_UNIT, AnchovyProblem

MAY = 5  # survey.timing counts from 1 May.

_CATCH = """SELECT year, age, numbers_billion, mean_weight_g FROM catch.at_age
WHERE species = 'anchovy' AND area = 'all' ORDER BY year, age"""
_SURVEY = """SELECT year, biomass_t AS estimate, cv FROM survey.estimate
WHERE species = 'anchovy' AND area = 'all' AND survey = ?"""
_AT_AGE = """SELECT year, age, proportion, mean_weight_g FROM survey.at_age
WHERE species = 'anchovy' AND area = 'all' ORDER BY year, age"""
_CUTOFF_SHARE = """SELECT year, proportion FROM survey.age1_share
WHERE species = 'anchovy' AND cutoff_cm = ?"""
_RECRUITS = """SELECT area, year, numbers_billion AS estimate, cv FROM survey.recruits
WHERE species = 'anchovy' AND numbers_billion IS NOT NULL ORDER BY area, year"""
_LANDED = "SELECT DISTINCT year FROM catch.annual WHERE species = 'anchovy' AND tonnes > 0"
_INCOMPLETE = """SELECT DISTINCT fishing_year AS year FROM catch.incomplete_month
WHERE species = 'anchovy'"""
_BEFORE_SURVEY = """SELECT year, fsum(numbers_billion) AS numbers_billion FROM catch.before_survey
WHERE species = 'anchovy' GROUP BY year"""
_TIMING = "SELECT year, months_after_1_may FROM survey.timing"


def read_problem(trace: Trace, model: AnchovyModel, settings: Settings) -> AnchovyProblem:
    """The problem of one run; raises `NoData` if the project cannot support it."""
    trace.settings("project.first_month")
    catches, at_age = trace.rows(_CATCH), trace.rows(_AT_AGE)
    surveys = [trace.rows(_SURVEY, [s]) for s in (model.biomass_survey, model.absolute_survey)]
    needs = {
        f"{model.biomass_survey} survey biomass (survey.estimate)": surveys[0] + surveys[1],
        "catch at age (catch.at_age)": catches,
        "survey weights at age (survey.at_age)": [r for r in at_age if r["mean_weight_g"]],
    }
    if lacking := [name for name, rows in needs.items() if not rows]:
        raise NoData(f"there is no anchovy {' and no '.join(lacking)}.")
    reader = _Reader(_years(model, catches, surveys[0] + surveys[1]))
    observed, variance = np.full((2, 4, len(reader.years)), np.nan)
    observed[BIOMASS], variance[BIOMASS] = reader.index(model.biomass_survey, surveys[0])
    observed[ABSOLUTE], variance[ABSOLUTE] = reader.index(model.absolute_survey, surveys[1])
    observed[[BIOMASS, ABSOLUTE]] -= np.log(TONNES_PER_UNIT)
    observed[RECRUIT], variance[RECRUIT] = reader.index("recruit", reader.recruits(trace))
    if model.fit_age1_share:
        observed[AGE1_SHARE] = reader.logit_share(_age1_shares(trace, model, at_age))
    months, before_survey = reader.recruit_survey(trace, ~np.isnan(observed[RECRUIT]))
    months += (MAY - settings.project.first_month) % 12
    mortality = np.array([model.juvenile_mortality] + [model.adult_mortality] * model.plus_age)
    catch, catch_t = reader.catch(trace, catches)
    data = Data(
        half_survival=np.exp(-mortality / 2),
        catch=catch,
        catch_t=catch_t,
        weight=reader.weights(at_age, model.plus_age),
        catch_before_survey=before_survey,
        survey_half_survival=np.exp(-months * model.juvenile_mortality / 24),
        observed=observed,
        sampling_variance=variance,
    )
    return AnchovyProblem(model, data, int(reader.years[0]), tuple(reader.notes))


def _years(model: AnchovyModel, catches: list[Row], surveys: list[Row]) -> Years:
    caught, surveyed = ([row["year"] for row in rows] for rows in (catches, surveys))
    first = model.first_year or max(min(caught), min(surveyed))
    last = model.last_year or max(surveyed)
    if last <= first:
        raise NoData(
            f"the model needs two years or more, but would run from {first} to {last} (catch "
            f"covers {min(caught)}-{max(caught)} and surveys {min(surveyed)}-{max(surveyed)})."
        )
    return np.arange(first, last + 1)


def _age1_shares(trace: Trace, model: AnchovyModel, at_age: list[Row]) -> list[Row]:
    if model.age1_cutoff_cm is None:
        # The model's share is of fish aged 1 and over, while a key may also have age 0.
        young = {row["year"]: row["proportion"] or 0 for row in at_age if row["age"] == 0}
        return [
            {"year": row["year"], "proportion": row["proportion"] / older}
            for row in at_age
            if row["age"] == 1 and row["proportion"] is not None
            if (older := 1 - young.get(row["year"], 0)) > 0
        ]
    if rows := trace.rows(_CUTOFF_SHARE, [model.age1_cutoff_cm]):
        return rows
    raise ModelError(f"survey.age1_share has no anchovy cut-off of {model.age1_cutoff_cm:g} cm.")


def _listed(years: Iterable[int]) -> str:
    return ", ".join(str(year) for year in years)


class _Reader:
    """Lays rows out by model year, and notes whatever it leaves out or fills in."""

    def __init__(self, years: Years) -> None:
        self.years = years
        self.notes: list[str] = []

    def by_year(self, rows: Iterable[Row], column: str) -> np.ndarray:
        found = {row["year"]: row[column] for row in rows}
        return np.array([found.get(year) for year in self.years.tolist()], float)

    def note(self, where: np.ndarray, text: str) -> None:
        if where.any():
            self.notes.append(text.replace("{years}", _listed(self.years[where])))

    def require(self, landed: list[Row], absent: np.ndarray, name: str) -> None:
        """Refuse to take a catch as zero in a year when fish were landed."""
        if (uncounted := absent & np.isin(self.years, [row["year"] for row in landed])).any():
            raise NoData(
                f"anchovy were landed in {_listed(self.years[uncounted])}, but there is no {name}."
                " Supply it or what catch.incomplete_month lists, or set first_year or last_year."
            )

    def recruits(self, trace: Trace) -> list[Row]:
        """The area surveyed most often. A sum over changing areas would not be one index."""
        rows = trace.rows(_RECRUITS)
        areas = [row["area"] for row in rows]
        chosen = max(("all", "west", "south"), key=areas.count)
        for area in sorted(set(areas) - {chosen}):
            years = _listed(row["year"] for row in rows if row["area"] == area)
            self.notes.append(f"The recruit index is for {chosen}; {area} ({years}) is left out.")
        return [row for row in rows if row["area"] == chosen]

    def index(self, name: str, rows: list[Row]) -> tuple[np.ndarray, np.ndarray]:
        """Log estimates and their sampling variances."""
        estimate, cv = self.by_year(rows, "estimate"), self.by_year(rows, "cv")
        self.note(estimate == 0, f"The {name} survey is zero in {{years}}, and is left out.")
        no_cv = (estimate > 0) & ~(cv > 0)
        self.note(no_cv, f"The {name} survey has no CV in {{years}}, and is left out.")
        if later := sorted(row["year"] for row in rows if row["year"] > self.years[-1]):
            self.notes.append(f"The {name} survey of {_listed(later)} is after the last year.")
        return np.log(np.where((estimate > 0) & (cv > 0), estimate, np.nan)), cv**2

    def logit_share(self, rows: list[Row]) -> np.ndarray:
        share = self.by_year(rows, "proportion")
        extreme = (share < 1e-9) | (share > 1 - 1e-9)
        self.note(extreme, "The share at age 1 is 0 or 1 in {years}, and is left out.")
        return logit(np.where(extreme, np.nan, share))

    def recruit_survey(self, trace: Trace, surveyed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Months from 1 May to each recruit survey, and the recruits caught before it."""
        months = self.by_year(trace.rows(_TIMING), "months_after_1_may")
        if (undated := surveyed & np.isnan(months)).any():
            raise ModelError(
                f"The recruit survey of {_listed(self.years[undated])} has no start date; "
                "add it to recruit_survey_dates."
            )
        caught = self.by_year(trace.rows(_BEFORE_SURVEY), "numbers_billion")
        self.require(
            trace.rows(_INCOMPLETE), surveyed & np.isnan(caught), "catch before the survey"
        )
        text = "No catch before the recruit survey is recorded for {years}; it is taken as zero."
        self.note(surveyed & np.isnan(caught), text)
        return np.nan_to_num(months), np.nan_to_num(caught) * surveyed

    def catch(self, trace: Trace, rows: list[Row]) -> tuple[np.ndarray, np.ndarray]:
        """Numbers [year, age 0 and 1], and tonnes by year."""
        numbers, tonnes = np.zeros((len(self.years), 2)), np.zeros(len(self.years))
        for age in sorted({row["age"] for row in rows}):
            of_age = [row for row in rows if row["age"] == age]
            caught = np.nan_to_num(self.by_year(of_age, "numbers_billion"))
            numbers[:, min(age, 1)] += caught
            self.note((caught > 0) & (age > 1), f"Catch at age {age} in {{years}} counts as age 1.")
            if caught.any():
                weight = self.weight(of_age, caught > 0, f"catch weight at age {age}")
                tonnes += TONNES_PER_UNIT * caught * weight
        unrecorded = ~np.isin(self.years, [row["year"] for row in rows])
        self.require(trace.rows(_LANDED), unrecorded, "catch at age")
        self.note(unrecorded, "No catch is recorded for {years}; it is taken as zero.")
        return numbers, tonnes

    def weights(self, rows: list[Row], plus_age: int) -> np.ndarray:
        """Grams [November, age]. The November before the first year takes that year's."""
        weight = np.zeros((len(self.years), plus_age + 1))
        for age in range(1, plus_age + 1):
            of_age = [row for row in rows if row["age"] == age and row["mean_weight_g"]]
            if of_age or age == 1:
                weight[:, age] = self.weight(of_age, np.True_, f"survey weight at age {age}")
            else:
                weight[:, age] = weight[:, age - 1]
                self.notes.append(f"Age {age} has no survey weight, and takes that of {age - 1}.")
        return np.vstack([weight[0], weight])

    def weight(self, rows: list[Row], needed: np.ndarray | np.bool_, name: str) -> np.ndarray:
        known = [row for row in rows if row["mean_weight_g"]]
        if not known:
            raise ModelError(f"There is no anchovy {name} in any year.")
        weight = self.by_year(known, "mean_weight_g")
        text = f"There is no {name} for {{years}}; the mean of the other years is used."
        self.note(needed & np.isnan(weight), text)
        return np.nan_to_num(weight, nan=np.mean([row["mean_weight_g"] for row in known]))

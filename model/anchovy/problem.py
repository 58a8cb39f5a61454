"""The anchovy model as a problem to fit: its parameters and what is derived from them."""

from copy import copy
from typing import Self

import numpy as np

from ...store.errors import ModelError
from ...store.results.assessment import PREDATION_AT_AGE
from ...store.settings.anchovy import AnchovyModel
from ..fitting.parameters import Block, Label, Parameters, Vector
from ..fitting.problem import NumbersAtAge, Observations, Problem, Scale, Series, Term, Years
from ..fitting.storage import Columns
from ..fitting.uncertainty import from_scale
from ..predation import predation_at_age
from .dynamics import fewest_for_catch, loss_to_predation, natural_deaths, project
from .likelihood import (
    ABSOLUTE,
    AGE1_SHARE,
    BIOMASS,
    COHORTS,
    RECRUIT,
    Data,
    negative_log_likelihood,
    predict,
)

TONNES_PER_UNIT = 1000.0  # A billion fish of one gram.
# For each row of `Data.observed`: its unit in the tables, the factor to it, and its scale.
UNITS: tuple[tuple[str, float, Scale], ...] = (
    ("t", TONNES_PER_UNIT, "log"),
    ("t", TONNES_PER_UNIT, "log"),
    ("billion", 1.0, "log"),
    ("share", 1.0, "logit"),
)
# A mean and a spread cannot both be estimated from fewer observations.
FEWEST_FOR_SPREAD = 3
# A cohort stays within this factor of the typical one, which makes its flat prior proper.
COHORT_RANGE = 1e4


class AnchovyProblem(Problem):
    """One run of the anchovy model with its data."""

    def __init__(
        self, model: AnchovyModel, data: Data, first_year: int, notes: tuple[str, ...] = ()
    ) -> None:
        self.model, self.data, self.notes = model, data, notes
        self.years = first_year + np.arange(len(data.catch))
        self.first_year, self.last_year = first_year, int(self.years[-1])
        self.indices = (model.biomass_survey, model.absolute_survey, "recruit", "age1_share")
        self.parameters = Parameters(
            [*_survey_blocks(model, data), *_cohort_blocks(data, self.years)]
        )

    def evaluate(self, values: Vector) -> tuple[float, Vector]:
        terms, gradient = negative_log_likelihood(values, self.data)
        return float(terms.sum()), gradient

    def likelihood_terms(self, values: Vector) -> list[Term]:
        terms = negative_log_likelihood(values, self.data)[0]
        return [Term(self.indices[row], "all", float(terms[row])) for row in self._observed_rows()]

    def series(self, values: Vector) -> list[Series]:
        data, years, numbers = self.data, self.years, self._numbers(values)
        biomass_t = TONNES_PER_UNIT * (numbers * data.weight).sum(axis=1)
        loss = loss_to_predation(numbers, data.catch, data.half_survival, data.weight)
        return [
            Series("biomass_t", "all", years, biomass_t[1:]),
            # Every anchovy is mature by its first November.
            Series("spawning_biomass_t", "all", years, biomass_t[1:]),
            Series("recruits_billion", "all", years - 1, numbers[:-1, 0]),
            Series("predation_t", "all", years, TONNES_PER_UNIT * loss),
            Series("catch_t", "all", years, data.catch_t),
            Series("exploitation_rate", "all", years, data.catch_t / biomass_t[:-1]),
        ]

    def observations(self, values: Vector) -> list[Observations]:
        mean, variance = predict(values, self._numbers(values), self.data)
        found = []
        for row in self._observed_rows():
            unit, factor, scale = UNITS[row]
            seen = ~np.isnan(self.data.observed[row])
            observed = factor * from_scale(self.data.observed[row, seen], scale)
            predicted = factor * from_scale(mean[row, seen], scale)
            sd, name = np.sqrt(variance[row, seen]), self.indices[row]
            years = self.years[seen]
            found.append(Observations(name, "all", years, observed, predicted, sd, unit, scale))
        return found

    def numbers_at_age(self, values: Vector) -> list[NumbersAtAge]:
        numbers = self._numbers(values)
        numbers[-1, 0] = np.nan
        years = np.arange(self.first_year - 1, self.last_year + 1)
        return [NumbersAtAge("all", years, np.arange(numbers.shape[1]), numbers, self.data.weight)]

    def tables(self, values: Vector) -> dict[str, Columns]:
        data = self.data
        deaths = natural_deaths(self._numbers(values), data.catch, data.half_survival)
        columns = predation_at_age(["all"], self.years, deaths[None], data.weight[None])
        return {PREDATION_AT_AGE.name: columns}

    def peel(self, last_year: int) -> Self:
        if not self.first_year < last_year <= self.last_year:
            raise ModelError(f"A peel must end in {self.first_year + 1}-{self.last_year}.")
        data, kept = self.data, last_year - self.first_year + 1
        peeled = data._replace(
            catch=data.catch[:kept],
            catch_t=data.catch_t[:kept],
            weight=data.weight[: kept + 1],
            catch_before_survey=data.catch_before_survey[:kept],
            survey_half_survival=data.survey_half_survival[:kept],
            observed=data.observed[:, :kept].copy(),
            sampling_variance=data.sampling_variance[:, :kept].copy(),
        )
        return type(self)(self.model, peeled, self.first_year)

    def withhold(self, index: str, after_year: int) -> Self:
        observed = self.data.observed.copy()
        observed[self.indices.index(index), self.years > after_year] = np.nan
        return self._observing(observed)

    def simulate(self, values: Vector, generator: np.random.Generator) -> Self:
        mean, variance = predict(values, self._numbers(values), self.data)
        drawn = mean + np.sqrt(variance) * generator.standard_normal(mean.shape)
        return self._observing(np.where(np.isnan(self.data.observed), np.nan, drawn))

    def faults(self, values: Vector) -> list[str]:
        emptied = values[COHORTS:] - self.parameters.lower[COHORTS:] < 1e-4
        return [
            f"Nothing is left of the cohort that entered in November {year}: the surveys see too "
            "few fish. Check its catches and their units, and that its recruit survey is given."
            for year in self.first_year - 2 + np.flatnonzero(emptied)
        ]

    def _numbers(self, values: Vector) -> np.ndarray:
        return project(values[COHORTS:], self.data.catch, self.data.half_survival)

    def _observed_rows(self) -> list[int]:
        return np.flatnonzero(~np.isnan(self.data.observed).all(axis=1)).tolist()

    def _observing(self, observed: np.ndarray) -> Self:
        changed = copy(self)
        changed.data = self.data._replace(observed=observed)
        return changed


def _survey_blocks(model: AnchovyModel, data: Data) -> list[Block]:
    """The scalar parameters, in the kernel's order. Those that no data inform are fixed."""
    count = (~np.isnan(data.observed)).sum(axis=1)

    def scalar(
        name: str, text: str, given: float | None, start: float, bounds: tuple, lack: str | bool
    ) -> Block:
        if given is not None:
            return Block(name, text, given, fixed="Fixed in the settings.")
        return Block(name, text, start, bounds[0], bounds[1], fixed=str(lack) if lack else None)

    def log(value: float | None) -> float | None:
        return None if value is None else np.log(value)

    few_recruits = count[RECRUIT] < FEWEST_FOR_SPREAD and "Too few recruit surveys."
    few_shares = count[AGE1_SHARE] < FEWEST_FOR_SPREAD and "Too few shares at age 1."
    no_scale = not (count[ABSOLUTE] and count[BIOMASS]) and "No absolute survey sets the scale."
    no_recruits = not count[RECRUIT] and "No recruit survey."
    return [
        scalar(
            "log_biomass_catchability",
            "Log of the biomass survey's catchability, k_N.",
            *(log(model.biomass_catchability), 0.0, (-10, 10), no_scale),
        ),
        scalar(
            "log_recruit_catchability",
            "Log of the recruit survey's catchability, k_r.",
            *(log(model.recruit_catchability), 0.0, (-10, 10), no_recruits),
        ),
        scalar(
            "recruit_extra_variance",
            "Variance of the log recruit survey beyond its sampling CV, λ².",
            *(model.recruit_extra_variance, 0.1, (0, 10), few_recruits),
        ),
        scalar(
            "age1_share_bias",
            "Bias of the survey's share at age 1, on the logit scale.",
            *(model.age1_share_bias, 0.0, (-10, 10), few_shares),
        ),
        scalar(
            "age1_share_sd",
            "SD of the survey's share at age 1, on the logit scale, σ.",
            *(model.age1_share_sd, 0.5, (0.05, 10), few_shares),
        ),
    ]


def _cohort_blocks(data: Data, years: Years) -> list[Block]:
    """Each cohort is bounded below by its own catches, which keeps all numbers positive."""
    surveys = data.observed[[BIOMASS, ABSOLUTE]]
    if np.isnan(surveys).all():
        raise ModelError(f"No usable biomass survey falls in {years[0]}-{years[-1]}.")
    unit_stock = project(np.zeros(len(years) + 1), 0 * data.catch, data.half_survival)
    typical = np.exp(np.nanmean(surveys)) / (unit_stock * data.weight).sum(axis=1).mean()
    before_survey = np.append(0, data.catch_before_survey / data.survey_half_survival)
    fewest = np.maximum(fewest_for_catch(data.catch, data.half_survival), before_survey)
    start = np.log(typical + 1.1 * fewest)
    lower, upper = np.log(np.maximum(fewest, typical / COHORT_RANGE)), start + np.log(COHORT_RANGE)
    return [
        Block(
            "log_initial_age1",
            "Log of the billions aged 1 at the start of the first year.",
            *(start[:1], lower[:1], upper[:1]),
        ),
        Block(
            "log_recruits",
            "Log of the billions of recruits, by the fishing year at whose end they enter.",
            *(start[1:], lower[1:], upper[1:]),
            labels=[Label(year=int(year) - 1) for year in years],
        ),
    ]

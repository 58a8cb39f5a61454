"""Everything that a sardine fit is told, as plain arrays.

Axes are those of the kernels, with no padding. Element i of a `november` axis belongs to fishing
year `first_year - 1 + i`, and element i of a `year` axis to `first_year + i`. A missing index is
NaN, and a missing sample of proportions is all zeros.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from ...store.settings.sardine import SardineModel
from .kernels.common import QUARTERS, Array
from .kernels.fishing import BYCATCH_AGES

TONNES_PER_UNIT = 1000.0  # Billions of fish times grams.
ALL_AREAS = "all"
TWO_AREAS = ("west", "south")


def _none() -> Array:
    return np.empty(0)


def _shortened(record: Any, years: int) -> dict[str, Any]:
    """A record's arrays without their last years. Time is the second axis, or the only one.

    Copied in C order, since any other would compile the kernels again.
    """
    return {
        name: np.delete(array, np.arange(-years, 0), axis=min(array.ndim - 1, 1)).copy()
        for name, array in vars(record).items()
        if isinstance(array, np.ndarray)
    }


@dataclass(frozen=True, eq=False)
class SurveyData:
    """A biomass survey. One at the start of a later quarter is listed under its year's end."""

    quarter: int  # 0 for November; 1 to 3 for the start of the second to fourth quarters.
    biomass_t: Array  # [component, november]
    cv: Array
    lengths: Array  # [component, november, length] in any unit
    # [component, november, age] NaN where none is fitted
    weight_at_age_g: Array = field(default_factory=_none)
    # Sampling variance of its log; 0 if unknown.
    weight_variance: Array = field(default_factory=_none)


class Size(NamedTuple):
    """How large a stock's fish are, which sets the starts and bounds of its parameters."""

    grown_cm: float  # About what the oldest fish reach.
    caught_from_cm: float  # About where the fishery's selectivity rises.
    trawled_from_cm: float  # And the survey's.
    growth: tuple[float, float]  # A guess at κ, and at the age in years of fish that enter.


@dataclass(frozen=True, eq=False)
class SardineData:
    """A `pool` of ages is one component or, one past the last, all of them together."""

    areas: tuple[str, ...]
    first_year: int
    surveys: dict[str, SurveyData]
    recruit_quarter: int  # Recruit surveys are timed from the start of this quarter, from 0.
    directed_t: Array  # [component, year, quarter] with other bycatch
    directed_billion: Array  # NaN where the tonnes are to be removed instead
    undersized_billion: Array  # Left out of `directed_billion`
    bycatch_t: Array  # [component, year, quarter] with anchovy
    bycatch_billion: Array  # [component, year, quarter, age 0 and 1], or NaN
    catch_lengths: Array  # [component, year, quarter, length] in any unit
    survey_weight_g: Array  # [component, november] mean weight; 0 for no scaling
    recruits_billion: Array  # [component, year] survey estimates
    recruit_cv: Array
    recruit_months: Array  # [year] from the start of `recruit_quarter` to the survey
    caught_recruits_billion: Array  # [component, year] in those months
    examined: Array  # [component, november, length] for the parasite
    infected: Array
    survey_ages: Array  # [pool, november, age]
    catch_ages: Array  # [pool, year, quarter, age]
    species: str = "sardine"
    size: Size | None = None  # None for South African sardine, whose ranges are published.
    # [component, year, quarter] weight of lengths, about 1
    catch_precision: Array = field(default_factory=_none)

    def __post_init__(self) -> None:
        """Unless given, all catch lengths weigh alike and no weight at age is fitted."""
        if not self.catch_precision.size:
            object.__setattr__(self, "catch_precision", np.ones(self.directed_t.shape))
        for survey in self.surveys.values():
            if not survey.weight_at_age_g.size:
                shape = (*survey.biomass_t.shape, self.survey_ages.shape[2])
                object.__setattr__(survey, "weight_at_age_g", np.full(shape, np.nan))
                object.__setattr__(survey, "weight_variance", np.zeros(shape))

    @property
    def years(self) -> Array:
        """The fishing years."""
        return self.first_year + np.arange(self.directed_t.shape[1])

    @property
    def novembers(self) -> Array:
        """The year that each November closes."""
        return self.first_year - 1 + np.arange(self.directed_t.shape[1] + 1)

    def has_survey_lengths(self) -> Array:
        """[component]"""
        return np.any([survey.lengths.any(axis=(1, 2)) for survey in self.surveys.values()], axis=0)

    def has_lengths(self) -> Array:
        """[component] whether any length frequency is fitted."""
        return self.has_survey_lengths() | self.catch_lengths.any(axis=(1, 2, 3))

    def weights_fitted(self) -> Array:
        """[component, age] how many mean weights are fitted."""
        return np.isfinite([s.weight_at_age_g for s in self.surveys.values()]).sum(axis=(0, 2))

    def catch_above_surveys(self) -> Array:
        """[component, year] whether the catch outweighs every estimate that opens or ends it."""
        largest_t = np.fmax.reduce([survey.biomass_t for survey in self.surveys.values()])
        catch_t = (self.directed_t + self.bycatch_t).sum(axis=2)
        return catch_t > np.fmax(largest_t[:, :-1], largest_t[:, 1:])

    def up_to(self, last_year: int) -> Self:
        """The data without anything later than the end of `last_year`."""
        dropped = int(self.years[-1]) - last_year
        surveys = {name: replace(s, **_shortened(s, dropped)) for name, s in self.surveys.items()}
        return replace(self, surveys=surveys, **_shortened(self, dropped))


def blank_data(
    model: SardineModel,
    areas: tuple[str, ...],
    first_year: int,
    last_year: int,
    survey_quarters: dict[str, int],
    recruit_quarter: int = 2,
    species: str = "sardine",
) -> SardineData:
    """Data with no catch and no observation, for the caller to fill in."""
    by_year = (len(areas), last_year - first_year + 1)
    by_quarter, by_november = (*by_year, QUARTERS), (by_year[0], by_year[1] + 1)
    lengths, ages, pools = len(class_edges(model)), model.plus_age + 1, len(areas) + 1
    surveys = {
        name: SurveyData(
            quarter,
            biomass_t=np.full(by_november, np.nan),
            cv=np.full(by_november, np.nan),
            lengths=np.zeros((*by_november, lengths)),
        )
        for name, quarter in survey_quarters.items()
    }
    return SardineData(
        areas=areas,
        first_year=first_year,
        surveys=surveys,
        recruit_quarter=recruit_quarter,
        directed_t=np.zeros(by_quarter),
        directed_billion=np.full(by_quarter, np.nan),
        undersized_billion=np.zeros(by_quarter),
        bycatch_t=np.zeros(by_quarter),
        bycatch_billion=np.full((*by_quarter, BYCATCH_AGES), np.nan),
        catch_lengths=np.zeros((*by_quarter, lengths)),
        survey_weight_g=np.zeros(by_november),
        recruits_billion=np.full(by_year, np.nan),
        recruit_cv=np.full(by_year, np.nan),
        recruit_months=np.zeros(by_year[1]),
        caught_recruits_billion=np.zeros(by_year),
        examined=np.zeros((*by_november, lengths)),
        infected=np.zeros((*by_november, lengths)),
        survey_ages=np.zeros((pools, by_november[1], ages)),
        catch_ages=np.zeros((pools, *by_quarter[1:], ages)),
        species=species,
    )


def class_edges(model: SardineModel) -> Array:
    """The lower edge of each length class, in cm."""
    steps = round((model.largest_length_cm - model.smallest_length_cm) / model.length_step_cm)
    return np.round(model.smallest_length_cm + model.length_step_cm * np.arange(steps + 1), 6)


def class_midpoints(model: SardineModel) -> Array:
    """The length that stands for each class, in cm."""
    return class_edges(model) + model.length_step_cm / 2


def class_of(model: SardineModel, length_cm: Any) -> Any:
    """The class that holds a length; the end classes take everything beyond them."""
    return np.maximum(np.searchsorted(class_edges(model), np.add(length_cm, 1e-6)) - 1, 0)


def base_weights(model: SardineModel) -> Array:
    """Grams at each class's midpoint."""
    return model.weight_a * class_midpoints(model) ** model.weight_b


def period_of(from_years: Sequence[int | None], years: Array) -> Array:
    """The period that each year falls in. The first period is open at its start."""
    return np.searchsorted(np.array(from_years[1:], float), years, side="right")


def selectivity_periods(model: SardineModel, data: SardineData) -> list[int]:
    """The first year of each period of directed selectivity."""
    first, last = data.first_year, data.years[-1]
    return [first, *(year for year in model.selectivity_changes if first < year <= last)]

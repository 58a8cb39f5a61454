"""Settings under `[assessment.sardine]`."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from .base import Section

MOST_LENGTH_CLASSES = 400
RECRUIT_INDEX = "recruit"


def _check_periods(name: str, from_years: Sequence[int | None]) -> None:
    """Periods follow one another, and only the first may be open at its start."""
    years = [year or 0 for year in from_years]
    if any(later <= earlier for earlier, later in pairwise(years)):
        raise ValueError(f"each {name} period after the first needs a later year than the last")


class Maturity(Section):
    """A logistic maturity curve, in force until the next one starts."""

    from_year: int | None = None
    """First November that it applies to; the first curve also covers all earlier years."""
    midpoint_cm: float = Field(gt=0)
    """Length at which half the fish are mature."""
    width_cm: float = Field(gt=0)
    """The curve's δ: the length over which the odds of being mature grow e-fold."""


class Catchability(Section):
    """A survey's catchability, in force until the next period starts."""

    from_year: int | None = None
    """First fishing year that it applies to; the first period also covers all earlier years."""
    value: float | None = Field(default=None, gt=0)
    """Survey estimate over true biomass; estimated, with a flat prior on its log, if unset."""


class BiomassSurvey(Section):
    """A survey that the model fits, under its name in `survey.estimate`."""

    month: int | None = Field(default=None, ge=1, le=12)
    """Calendar month, taken at the nearest start of a quarter; by default the year's first."""
    measures: Literal["biomass", "spawning_biomass"] = "biomass"
    """What it indexes: fish of all ages, or mature fish."""
    catchability: list[Catchability] = Field(default_factory=list)
    """Its own catchability by period. With none, it has the acoustic bias and that prior."""
    fit_lengths: bool = True
    """Whether to fit its length frequencies, where it has them."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_periods("catchability", [period.from_year for period in self.catchability])
        return self

    def quarters_in(self, first_month: int) -> int:
        """From the start of the fishing year, to the nearest quarter: 0 to 4."""
        return round(((self.month or first_month) - first_month) % 12 / 3)

    def calendar_offset(self, first_month: int) -> int:
        """Its calendar year less the fishing year that it falls in or closes."""
        closes_last_year = self.quarters_in(first_month) == 0
        return closes_last_year - ((self.month or first_month) >= first_month > 1)


class ParameterSetting(Section):
    """Overrides how a parameter is treated."""

    fixed: float | None = None
    """Holds it at this value."""
    start: float | None = None
    """Estimates it from this value, even if it would otherwise be fixed."""
    lower: float | None = None
    """Its lower bound."""
    upper: float | None = None
    """Its upper bound."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.fixed is not None and self.start is not None:
            raise ValueError("give either fixed or start, not both")
        return self


class SardineModel(Section):
    """One run of the sardine assessment."""

    first_year: int | None = None
    """First fishing year; by default the first with both catch and survey records."""
    last_year: int | None = None
    """Last fishing year; by default that of the last biomass survey."""
    components: int | None = Field(default=None, ge=1, le=2)
    """1, or 2 for west and south; by default 2 if surveys and catches are both split by area."""
    plus_age: int = Field(default=5, ge=2, le=30)
    """The oldest age, a plus group."""
    initial_ages: int = Field(default=1, ge=1)
    """Ages from 1 to this one have fish in the November before the first year."""
    smallest_length_cm: float = Field(default=2.5, gt=0)
    """Lower edge of the first length class, a minus group."""
    largest_length_cm: float = Field(default=24, gt=0)
    """Lower edge of the last length class, a plus group."""
    length_step_cm: float = Field(default=0.5, gt=0)
    """Width of a length class."""

    juvenile_mortality: float = Field(default=1.0, gt=0, le=5)
    """Natural mortality at age 0, per year; its median, if it varies."""
    adult_mortality: float = Field(default=1.0, gt=0, le=5)
    """Natural mortality at ages 1 and over, per year; its median, if it varies."""
    juvenile_mortality_sd: float = Field(default=0, ge=0)
    """SD of yearly deviations in log juvenile mortality; 0 keeps it constant."""
    adult_mortality_sd: float = Field(default=0, ge=0)
    """SD of yearly deviations in log adult mortality; 0 keeps it constant."""
    mortality_correlation: float = Field(default=0, gt=-1, lt=1)
    """Autocorrelation of those deviations."""
    growth: Literal["cohort", "year", "constant"] = "cohort"
    """Whether a shift in t0 stays with a cohort, applies to all ages in a year, or is absent."""
    cohort_variance: float = Field(default=2, gt=0)
    """Prior variance of the innovations in that shift."""
    weight_a: float = Field(default=1.1639e-5 * 10**3.03155, gt=0)
    """a of the base weight curve, g = a × cm^b."""
    weight_b: float = Field(default=3.03155, gt=1, le=5)
    """b of the base weight curve."""
    scale_weights: bool = True
    """Scales November weights so that ages 1 and over have the survey's mean weight."""
    fit_weights_at_age: bool = True
    """Fits growth to a survey's mean weights at age, in years when its lengths are not fitted."""
    fish_weight_cv: float = Field(default=0.25, ge=0)
    """CV of the weights of fish of one age, which gives a mean weight its sampling error."""
    maturity: list[Maturity] = Field(
        default_factory=lambda: [
            Maturity(midpoint_cm=17.2, width_cm=1.17),
            Maturity(from_year=1988, midpoint_cm=18.6, width_cm=1.26),
            Maturity(from_year=1996, midpoint_cm=19.4, width_cm=1.40),
            Maturity(from_year=2004, midpoint_cm=17.4, width_cm=0.95),
        ],
        min_length=1,
    )
    """Maturity at length, by period."""
    south_spawning_share: float = Field(default=0.08, ge=0, le=1)
    """Share of the south's spawning biomass that counts as the west's effective spawners."""
    recruit_sd: float = Field(default=1.5, gt=0)
    """SD of the prior on log recruits about their component's mean."""
    recruit_prior: Literal["normal", "flat"] = "normal"
    """`flat` drops that prior; poorly surveyed recruitments may then run to zero."""
    closing_recruit_years: int = Field(default=5, ge=0)
    """The last November's recruits have a prior about this many years' mean; 0 leaves them out."""
    movement_prior: float = Field(default=1.05, ge=1)
    """Both shapes of the beta prior on each year's movement."""
    infection_from_year: int = 2008
    """First November in which west fish can be infected."""

    catch_in: Literal["numbers", "tonnes"] = "numbers"
    """`numbers` removes a quarter's catch in numbers where it has them, and else in tonnes."""
    selectivity_changes: list[int] = Field(default_factory=lambda: [1987, 1998, 2002])
    """Years in which a new period of directed selectivity starts."""
    catch_minus_cm: float = Field(default=6, ge=0)
    """The directed fishery takes no fish below this length."""
    catch_plus_cm: float = Field(default=23, gt=0)
    """Selectivity is flat from this class on, and its proportions at length are pooled."""
    largest_share: float = Field(default=0.95, ge=0.2, lt=1)
    """No catch takes this share of an age in one quarter."""
    share_penalty_from: float = Field(default=0.8, gt=0, lt=1)
    """Shares above this are penalised."""
    share_penalty_weight: float = Field(default=1000, gt=0)
    """The penalty is this times the cube of ln(share / share_penalty_from)."""

    surveys: dict[str, BiomassSurvey] = Field(
        default_factory=lambda: {"november": BiomassSurvey()}, min_length=1
    )
    """The biomass surveys to fit, by name. Projections start from the first."""
    revised_survey: str | None = None
    """Name of a survey revision (`survey.revised_estimate`) to fit in place of the original."""
    fit_recruit_survey: bool = True
    """Whether to fit the recruit survey."""
    log_acoustic_bias_mean: float = -0.311
    """Prior mean of the log of an acoustic estimate over the truth."""
    log_acoustic_bias_sd: float = Field(default=0.094, gt=0)
    """Prior SD of that log."""
    yearly_bias_cv: float = Field(default=0.227, ge=0)
    """CV of year-to-year changes in survey bias; its square adds to every index's variance."""
    largest_residual: float = Field(default=5, gt=0)
    """An index's standardised residual counts as no more than about this."""
    survey_minus_cm: float = Field(default=6, gt=0)
    """Survey proportions are pooled up to and including this class."""
    survey_pooled_from_cm: float = Field(default=21, gt=0)
    """They are also pooled from this class to the one before the plus group."""
    survey_length_weight: float = Field(default=0.5 * 0.167, ge=0)
    """Weight of survey proportions at length; 0 leaves them out."""
    catch_length_weight: float = Field(default=0.5 * 0.04, ge=0)
    """Weight of catch proportions at length; 0 leaves them out."""
    catch_length_weighting: Literal["equal", "bootstrap"] = "equal"
    """`bootstrap` weights each quarter by its precision in `catch.length_precision`."""
    south_catch_sigma_from_cm: float = Field(default=13, ge=0)
    """The south's σ for catch proportions rests on the classes from this one."""
    survey_age_weight: float = Field(default=0, ge=0)
    """Weight of survey proportions at age, which need a survey that closes the year; 0 leaves
    them out. 0.5 matches the lengths'."""
    catch_age_weight: float = Field(default=0, ge=0)
    """Weight of catch proportions at age; 0 leaves them out. 0.125 matches the lengths'."""
    fit_prevalence: bool = True
    """Whether to fit parasite counts, which needs two components."""
    prevalence_from_cm: float = Field(default=10, ge=0)
    """Smallest length class whose parasite counts are fitted."""
    prevalence_to_cm: float = Field(default=23, gt=0)
    """Largest length class whose parasite counts are fitted."""

    parameters: dict[str, ParameterSetting] = Field(default_factory=dict)
    """Overrides by parameter, such as `growth_rate` or `"movement[west,1999]"`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.first_year and self.last_year and self.last_year <= self.first_year:
            raise ValueError("last_year must come after first_year")
        given = {key: value for key, value in self if value is not None}  # See `StockModel`.
        if given.get("initial_ages", 1) > given.get("plus_age", math.inf):
            raise ValueError("initial_ages cannot be more than plus_age")
        if ("weight_a" in given) != ("weight_b" in given):
            raise ValueError("give both weight_a and weight_b, or neither")
        if given.keys() >= {"smallest_length_cm", "largest_length_cm", "length_step_cm"}:
            steps = (self.largest_length_cm - self.smallest_length_cm) / self.length_step_cm
            if not 3 <= steps < MOST_LENGTH_CLASSES or abs(steps - round(steps)) > 1e-6:
                raise ValueError(
                    "largest_length_cm must lie a whole number of length_step_cm above "
                    f"smallest_length_cm, making 4 to {MOST_LENGTH_CLASSES} classes"
                )
        for smaller, larger in (
            ("catch_minus_cm", "catch_plus_cm"),
            ("catch_minus_cm", "largest_length_cm"),
            ("smallest_length_cm", "catch_plus_cm"),
            ("survey_minus_cm", "survey_pooled_from_cm"),
            ("survey_minus_cm", "largest_length_cm"),
            ("prevalence_from_cm", "prevalence_to_cm"),
            ("share_penalty_from", "largest_share"),
        ):
            if given.get(smaller, -math.inf) >= given.get(larger, math.inf):
                raise ValueError(f"{smaller} must be less than {larger}")
        if RECRUIT_INDEX in self.surveys:
            raise ValueError(f"{RECRUIT_INDEX} is not a biomass survey; see fit_recruit_survey")
        _check_periods("maturity", [curve.from_year for curve in self.maturity or ()])
        _check_periods("selectivity", self.selectivity_changes)
        return self

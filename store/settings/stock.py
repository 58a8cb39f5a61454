"""Settings under `[assessment.stocks.NAME]`."""
# A stock may leave unset what the South African sardine has a value for.
# mypy: disable-error-code="assignment"

from pydantic import Field

from .sardine import BiomassSurvey, Maturity, SardineModel


class StockModel(SardineModel):
    """One run of the length model for any stock. No default assumes a species or a fishery."""

    components: int | None = Field(default=1, ge=1, le=2)
    """1, or 2 for a west component whose fish move to a south one."""
    plus_age: int | None = Field(default=None, ge=2, le=30)
    """The oldest age, a plus group; by default the age that 1% of unfished fish reach, 4 to 12."""
    initial_ages: int | None = Field(default=None, ge=1)
    """Ages from 1 to this one have fish when the first year opens; by default all."""
    smallest_length_cm: float | None = Field(default=None, gt=0)
    """Lower edge of the first length class, a minus group; by default below every fish measured."""
    largest_length_cm: float | None = Field(default=None, gt=0)
    """Lower edge of the last length class, a plus group; by default just above the largest fish."""
    length_step_cm: float | None = Field(default=None, gt=0)
    """Width of a length class; by default that of the data, or a multiple if they are very fine."""

    juvenile_mortality: float | None = Field(default=None, gt=0, le=5)
    """Natural mortality at age 0, per year; by default that of adults."""
    adult_mortality: float | None = Field(default=None, gt=0, le=5)
    """Natural mortality at ages 1 and over, per year. Unset, it is assumed from size."""
    cohort_variance: float = Field(default=0.04, gt=0)
    """Prior variance of the innovations in the shift in t0."""
    weight_a: float | None = Field(default=None, gt=0)
    """a of the base weight curve, g = a × cm^b; by default the species' survey or catch curve."""
    weight_b: float | None = Field(default=None, gt=1, le=5)
    """b of the base weight curve. Give both a and b, or neither."""
    scale_weights: bool = False
    """Scales year-end weights so that ages 1 and over have the survey's mean weight."""
    maturity: list[Maturity] | None = Field(default=None, min_length=1)
    """Maturity at length, by period. Unset, it is assumed from the stock's size, with a note."""
    south_spawning_share: float = Field(default=0, ge=0, le=1)
    """Share of the south's spawning biomass that counts as the west's effective spawners."""
    infection_from_year: int = 0
    """First year in which west fish can be infected, if there are parasite counts."""

    selectivity_changes: list[int] = Field(default_factory=list)
    """Years in which a new period of directed selectivity starts."""
    catch_minus_cm: float | None = Field(default=None, ge=0)
    """The directed fishery takes no fish below this length; by default the smallest caught."""
    catch_plus_cm: float | None = Field(default=None, gt=0)
    """Selectivity is flat, and proportions pooled, from this class; by default the top 0.5%."""

    surveys: dict[str, BiomassSurvey] = Field(default_factory=dict)
    """The biomass surveys to fit, by name; by default the species' own. Projections start from the
    first. One that is named after a month takes that month."""
    log_acoustic_bias_mean: float = 0
    """Prior mean of the log of a survey's estimate over the truth."""
    yearly_bias_cv: float = Field(default=0.1, ge=0)
    """CV of year-to-year changes in survey bias; its square adds to every index's variance."""
    survey_minus_cm: float | None = Field(default=None, gt=0)
    """Survey proportions are pooled up to and including this class; by default the lowest 0.5%."""
    survey_pooled_from_cm: float | None = Field(default=None, gt=0)
    """They are also pooled from this class to the one before the plus group; by default 0.5%."""
    south_catch_sigma_from_cm: float = Field(default=0, ge=0)
    """The south's σ for catch proportions rests on the classes from this one."""
    prevalence_from_cm: float = Field(default=0, ge=0)
    """Smallest length class whose parasite counts are fitted."""
    prevalence_to_cm: float = Field(default=1000, gt=0)
    """Largest length class whose parasite counts are fitted."""

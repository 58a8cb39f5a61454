"""Settings under `[assessment.anchovy]`."""

from typing import Self

from pydantic import Field, model_validator

from .base import Section


class AnchovyModel(Section):
    """One run of the anchovy assessment."""

    first_year: int | None = None
    """First fishing year; by default the first with both catch and survey records."""
    last_year: int | None = None
    """Last fishing year; by default that of the last biomass survey."""
    plus_age: int = Field(default=4, ge=2, le=30)
    """The oldest age, a plus group."""
    juvenile_mortality: float = Field(default=0.9, gt=0, le=5)
    """Natural mortality at age 0, per year."""
    adult_mortality: float = Field(default=0.9, gt=0, le=5)
    """Natural mortality at ages 1 and over, per year."""
    biomass_survey: str = "november"
    """The survey that indexes biomass at the end of the fishing year."""
    absolute_survey: str = "depm"
    """The survey taken to measure that biomass without bias (daily egg production)."""
    biomass_catchability: float | None = Field(default=None, gt=0)
    """Fixes the biomass survey's catchability. Unset, it is estimated, or 1 if there is no
    absolute survey."""
    recruit_catchability: float | None = Field(default=None, gt=0)
    """Fixes the recruit survey's catchability; estimated if unset."""
    recruit_extra_variance: float | None = Field(default=None, ge=0)
    """Fixes the variance added to the recruit survey's squared CV; estimated if unset."""
    fit_age1_share: bool = True
    """Whether to fit the survey's share of fish at age 1."""
    age1_cutoff_cm: float | None = Field(default=None, gt=0)
    """Take that share as the fish below this length; unset, it comes from the age-length key."""
    age1_share_bias: float | None = None
    """Fixes the bias of that share, on the logit scale; estimated if unset."""
    age1_share_sd: float | None = Field(default=None, gt=0)
    """Fixes the SD of that share, on the logit scale; estimated if unset."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.first_year and self.last_year and self.last_year <= self.first_year:
            raise ValueError("last_year must come after first_year")
        if self.biomass_survey == self.absolute_survey:
            raise ValueError("biomass_survey and absolute_survey must be different surveys")
        return self

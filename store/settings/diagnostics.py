"""Settings under `[diagnostics]`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .base import Section


class ProfileSettings(Section):
    """One likelihood profile."""

    species: str
    """The species whose fits are profiled."""
    parameter: str
    """A name in `assessment.parameter`. That of a block stands for each of its elements."""
    lower: float | None = None
    """Where the profile starts; by default three standard errors below the estimate."""
    upper: float | None = None
    """Where it ends; by default three standard errors above."""

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise ValueError("lower must be below upper")
        return self


class Thresholds(Section):
    """What passes. Changing one changes the verdicts at the next build, with no refits."""

    min_mohn_rho: float = Field(default=-0.22, le=0)
    """The lowest Mohn's ρ. The default range is the usual one for short-lived species."""
    max_mohn_rho: float = Field(default=0.30, ge=0)
    """The highest Mohn's ρ."""
    min_share_returned: float = Field(default=0.5, ge=0, le=1)
    """The least share of jittered starts that must come back to the stored fit."""
    min_coverage: float = Field(default=0.85, ge=0, le=1)
    """The least share of the self-test's 95% intervals that must hold the truth."""
    max_relative_bias: float = Field(default=0.10, gt=0)
    """The largest size of the self-test's median relative error, in all years or in the last."""
    max_ceiling_rise: float = Field(default=0.10, ge=0)
    """The largest relative rise in the catch ceiling as the last survey falls by one level."""
    max_mase: float = Field(default=1.0, gt=0)
    """The largest MASE. At 1 the model predicts as well as the previous survey does."""
    min_p_value: float = Field(default=0.05, gt=0, lt=1)
    """The lowest p-value of a runs test."""
    min_share_usable: float = Field(default=0.5, ge=0, le=1)
    """There is no verdict unless at least this share of a check's refits converged."""


class DiagnosticSettings(Section):
    """What `agulhas diagnose` does, and what passes."""

    peels: int = Field(default=5, ge=0, le=100)
    """How many years the retrospective analysis takes off, one at a time; 0 for none."""
    jitters: int = Field(default=20, ge=0, le=10_000)
    """How many fits start from random values; 0 for none."""
    jitter_sd: float = Field(default=0.3, gt=0)
    """SD of a jitter, in the parameter's units, or in half-ranges if its range is under 2."""
    profiles: list[ProfileSettings] = Field(default_factory=list)
    """Profiles, as `[[diagnostics.profiles]]`. A species with none gets `scale_parameters`."""
    scale_parameters: tuple[str, ...] = (
        "log_biomass_catchability",
        "log_acoustic_bias",
        "log_catchability",
    )
    """Blocks that set the size of a stock. By default, those that a fit estimates are profiled."""
    profile_points: int = Field(default=9, ge=3, le=1000)
    """Evenly spaced points in each profile. The estimate is always one more, or one of them."""
    replicates: int = Field(default=50, ge=0, le=10_000)
    """How many simulated data sets the self-test refits; 0 for none."""
    hindcast_years: int = Field(default=5, ge=0, le=100)
    """How many of the last years each index is predicted in; 0 for none."""
    survey_levels: tuple[Annotated[float, Field(gt=0, le=10)], ...] = (
        0.75,
        0.5,
        0.35,
        0.25,
        0.2,
        0.1,
        0.05,
    )
    """What the last sardine survey is multiplied by, in refits that give advice; [] for none."""
    survey_areas: tuple[Literal["all", "west", "south"], ...] = ("all", "west")
    """Where it is scaled: in all components together, or in one alone if the fit has it."""
    quantities: Annotated[tuple[str, ...], Field(min_length=1)] = (
        "spawning_biomass_t",
        "recruits_billion",
    )
    """The quantities of `assessment.series` that peels and the self-test are judged on."""
    objective_tolerance: float = Field(default=0.01, gt=0)
    """Two fits whose objectives differ by no more than this count as the same."""
    seed: int = Field(default=1, ge=0, lt=2**63)
    """Seed of the jitters and the simulated data."""
    thresholds: Thresholds = Thresholds()
    """What passes."""

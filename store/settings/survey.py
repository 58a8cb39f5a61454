"""Settings under `[survey]`."""

from typing import Annotated, Any, Literal

from pydantic import Field, PositiveFloat, field_validator

from .base import Section

# A CV above this is taken for a percentage.
LARGEST_CV = 3

_SOUTH_AFRICAN_SPECIES: dict[str, dict[str, Any]] = {
    "anchovy": {
        "plus_age": 4,
        "pooled_key": True,
        "age1_cutoffs_cm": [10.0, 10.5, 11.0],
        "recruit_index_area": "west",
    },
    "sardine": {"plus_age": 5, "weight_curve": "catch", "raise_falling_weights": True},
}


class SurveySpecies(Section):
    """How one species is aged and indexed."""

    plus_age: int | None = Field(None, ge=1)
    """Age of the plus group. Unset, it is the oldest age read."""
    readers: list[str] = []
    """Otolith readers, best first: each collection takes the first who read it, and other
    readers are left out. Empty pools all readers."""
    pooled_key: bool = False
    """Pool the otoliths of all years into one key that serves every year."""
    weight_curve: Literal["survey", "catch"] = "survey"
    """Which curve of the species input gives weight at age."""
    raise_falling_weights: bool = False
    """Raise a derived weight at age that is below the weight of a younger age."""
    age1_cutoffs_cm: list[PositiveFloat] = []
    """Lengths below which November fish count as age 1, as a check on the key."""
    recruit_index_area: Literal["west", "south"] | None = None
    """The one coast that the recruit index covers; the index is then filed under `all`."""


class SurveyRevision(Section):
    """An alternative to one survey, with its lengths blended with the commercial catch's."""

    species: str
    """Species to revise."""
    year: int
    """Year of the survey."""
    survey: str = "november"
    """Survey to revise."""
    method: Literal["constant_energy", "factor"] = "constant_energy"
    """Keep each stratum's acoustic energy, or multiply biomass by `factor`."""
    factor: PositiveFloat = 1.5
    """Multiplier of biomass under the `factor` method."""
    months: list[Annotated[int, Field(ge=1, le=12)]] = Field([10, 11, 12], min_length=1)
    """Months of that calendar year whose commercial lengths are blended in."""
    fleets: list[Literal["directed", "other_bycatch", "anchovy_bycatch"]] = Field(
        ["directed", "other_bycatch"], min_length=1
    )
    """Fleets whose lengths are blended in."""
    commercial_weight: float = Field(0.5, ge=0, le=1)
    """Weight of the commercial proportions in the blend."""


class SurveySettings(Section):
    """Acoustic estimates and age-length keys."""

    prefer: Literal["supplied", "derived"] = "supplied"
    """Which to use where a figure is both supplied ready-made and derived from raw records."""
    recruit_share: Literal["backscatter", "mass"] = "backscatter"
    """Whether Method 2 splits a trawl into recruits and adults by backscatter or by mass."""
    recruit_method_tolerance: PositiveFloat = 0.2
    """Relative difference between the two recruit biomass methods that raises a finding."""
    total_tolerance: PositiveFloat = 0.01
    """Relative difference between a total and its parts, or between a supplied and a derived
    figure, that raises a finding."""
    cv_tolerance: PositiveFloat = 0.002
    """Difference between the CV of a total and that of its coasts that raises a finding."""
    sample_mass_tolerance: PositiveFloat = 0.5
    """Relative difference between a trawl's sample mass and the weight curve's that raises a
    finding."""
    species: dict[str, SurveySpecies] = Field(default={}, validate_default=True)
    """Rules by species. Keys that are left out keep their defaults."""
    revisions: dict[str, SurveyRevision] = {}
    """Revised surveys, by the name under which an assessment run can ask for them."""

    @field_validator("species", mode="before")
    @classmethod
    def _keep_species_defaults(cls, given: Any) -> Any:
        """Naming a reader for sardine must not reset its plus group or its weight curve."""
        if not isinstance(given, dict):
            return given
        return _SOUTH_AFRICAN_SPECIES | {
            name: _SOUTH_AFRICAN_SPECIES.get(name, {}) | rules if isinstance(rules, dict) else rules
            for name, rules in given.items()
        }

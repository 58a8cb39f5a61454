"""Settings under `[[inputs.ices]]`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from .base import Section

# The inputs to which an entry gives rows.
FILLED_INPUTS = (
    "species",
    "strata",
    "acoustic_intervals",
    "trawl_lengths",
    "trawl_groups",
    "fish_weights",
    "otoliths",
)


def _as_names(value: Any) -> Any:
    """One name stands for a list of one, and a number for its digits."""
    values = value if isinstance(value, list | tuple) else [value]
    return [str(each) if type(each) is int else each for each in values]


Names = Annotated[list[str], BeforeValidator(_as_names)]
Choice = Literal["keep", "drop"]


class IcesSpecies(Section):
    """How ICES files name one species."""

    categories: Names = Field(min_length=1)
    """The acoustic categories or echo types that are this species, such as HER. They add up."""
    code: Names = Field(min_length=1)
    """Its WoRMS code in the Biotic files, such as 126417."""
    length_step_cm: PositiveFloat | None = None
    """Width of its classes, unless the species input lists it. Default: the widest in the hauls."""
    ts_slope: float | None = None
    """Slope of the target strength of one fish, unless a table or the species input gives it."""
    ts_intercept: float | None = Field(None, le=0)
    """Intercept of that target strength, in dB."""


class IcesSurvey(Section):
    """One survey in ICES Acoustic and Biotic files. In paths, `*` stands for any text."""

    survey: str = Field(min_length=1)
    """The name under which it is filed."""
    year: int | None = None
    """Its year. Default: the year in which its cruises start."""
    acoustic: Names = Field(min_length=1)
    """The Acoustic files within the inputs folder: XML or CSV, which may be gzipped."""
    biotic: Names = Field(min_length=1)
    """The Biotic files."""
    strata: Names = []
    """The table of the strata's surfaces. Default: the strata input."""
    transects: Names = Field(min_length=1)
    """The tables that put logs on transects, and transects in strata."""
    hauls: Names = Field(min_length=1)
    """The table of the hauls that stand for each transect or stratum, with their weights."""
    target_strength: Names = []
    """StoX's table of target strength by acoustic category."""
    species: dict[str, IcesSpecies] = Field(min_length=1)
    """The species to estimate, by our name for each."""
    ages: bool = False
    """Read the ages of the assigned hauls' fish as the survey's otoliths."""
    frequency_khz: PositiveFloat | None = None
    """The frequency to use, where the files have several and `target_strength` names none."""
    instruments: Names = []
    """The instruments to use, where several record at that frequency."""
    invalid_records: Choice | None = None
    """What to do with logs, hauls and catches that are marked invalid. StoX keeps them."""
    repeated_times: Choice | None = None
    """What to do with a log that has the time of an earlier one. StoX drops it."""
    raising: Literal["weight", "factor", "number"] | None = None
    """What raises a species' size categories to the haul. Default: weight, if the others agree."""
    leave_out_hauls: Names = []
    """Hauls of the `hauls` table that are not to be used."""

    @property
    def side_tables(self) -> list[str]:
        """The paths of its side tables."""
        return [*self.strata, *self.transects, *self.hauls, *self.target_strength]

    @property
    def patterns(self) -> list[str]:
        """The paths of all its files."""
        return [*self.acoustic, *self.biotic, *self.side_tables]

    @model_validator(mode="after")
    def _nothing_counts_twice(self) -> Self:
        for what in ("categories", "code"):
            names = [name.upper() for each in self.species.values() for name in getattr(each, what)]
            if repeated := sorted({name for name in names if names.count(name) > 1}):
                raise ValueError(f"expected {', '.join(repeated)} under `{what}` of one species")
        return self

"""Settings for placing, screening, allocating and splitting the commercial catch."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from .base import Section

ByMonth = Annotated[list[float], Field(min_length=12, max_length=12)]
Range = Annotated[list[float], Field(min_length=2, max_length=2)]
Stratum = Literal["gear", "vessel_class", "port", "metier"]
STRATA: tuple[Stratum, ...] = get_args(Stratum)


class Step(Section):
    """One step of the allocation ladder: a window of weeks and pool areas, or a month."""

    weeks: int | None = Field(default=None, ge=0, le=52)
    """Take samples up to this many weeks before or after the landing."""
    pool_areas: int | None = Field(default=None, ge=0, le=50)
    """With `weeks`: take samples up to this many pool areas away."""
    month_offset: int | None = Field(default=None, ge=-120, le=120)
    """In place of both: take samples of this month (0 the landing's own, -1 the one before)."""
    same_coast: bool = True
    """Whether the sample must be from the landing's coast."""
    same_target: bool = True
    """Whether the sample must have the landing's target."""
    same_strata: list[Stratum] | None = None
    """Which of `strata` the sample must share. Default: all with `same_target`, else none."""

    @model_validator(mode="after")
    def _is_window_or_month(self) -> Self:
        given = tuple(v is not None for v in (self.weeks, self.pool_areas, self.month_offset))
        if given not in ((True, True, False), (False, False, True)):
            raise ValueError("a step needs both weeks and pool_areas, or month_offset alone")
        return self


class SpeciesRule(Section):
    """How one species' catch is split into juveniles and adults."""

    cutoff_cm: ByMonth | None = None
    """Fixed cut-off lengths, January to December."""
    recruit_offset_cm: ByMonth | None = None
    """In place of those: what to add to the year's recruit-survey cut-off, January to December."""
    follow_recruit_survey: bool = False
    """Bends the fixed cut-offs to meet each year's recruit-survey cut-off in the survey's month."""
    largest_monthly_rise_cm: float = Field(default=1, gt=0)
    """When they are bent, the months before the survey rise towards it by no more than this."""
    before_survey_from_month: int | None = Field(default=None, ge=1, le=12)
    """Catch before the recruit survey counts from this month; unset, from the start of the year."""
    before_survey_by_area: bool = True
    """Whether catch before the recruit survey is kept by area."""

    @model_validator(mode="after")
    def _has_one_kind_of_cutoff(self) -> Self:
        if (self.cutoff_cm is None) == (self.recruit_offset_cm is None):
            raise ValueError("give either cutoff_cm or recruit_offset_cm")
        if self.follow_recruit_survey and self.cutoff_cm is None:
            raise ValueError("follow_recruit_survey needs cutoff_cm; offsets follow it already")
        return self


LADDER = [
    *(
        Step(weeks=weeks, pool_areas=pool_areas)
        for weeks, pool_areas in ((0, 0), (1, 0), (1, 1), (2, 1), (2, 2))
    ),
    *(
        Step(month_offset=offset, same_coast=same_coast, same_target=same_target)
        for offset in (0, -1, 1)
        for same_target in (True, False)
        for same_coast in (True, False)
    ),
]
SPECIES_RULES: dict[str, dict[str, Any]] = {
    "anchovy": {
        "cutoff_cm": [7, 8, 9, 9.5, 10, 10.5, 10.5, 10.5, 10.5, 10.5, 5, 6],
        "before_survey_by_area": False,
    },
    "sardine": {
        "recruit_offset_cm": [-3, -3, -1, -1, 0, 0, 1, 1, 1.5, 1.5, -6, -6],
        "before_survey_from_month": 5,
    },
}
CUTOFF_KEYS = {"cutoff_cm", "recruit_offset_cm"}


class CatchSettings(Section):
    """The commercial catch, from landing sheets to the tables that the models read."""

    prefer: Literal["supplied", "derived"] = "supplied"
    """Which to use where a series is both supplied ready-made and derived from raw records."""
    tonnage_tolerance: float = Field(default=0.05, ge=0)
    """A raised month counts in numbers only if its landings are this near the supplied tonnage."""

    max_landing_t: float = Field(default=5000, gt=0)
    """A landing of one species above this is refused as being in kilograms."""
    max_length_cm: float = Field(default=50, gt=0)
    """A catch or survey length above this is taken for millimetres, unless others bear it out."""
    earliest_year: int = 1900
    """A date before this year is refused."""
    latest_year: int = 2099
    """A date after this year is refused."""

    dominant_species: str = "anchovy"
    """The species whose landings carry the `anchovy_bycatch` fleet."""
    dominant_share: float = Field(default=0.5, ge=0, lt=1)
    """It dominates a landing when it is over this share of the mass."""
    juvenile_species: str = "sardine"
    """The species that is juvenile in such landings, and is never mixed with its adults."""
    south_from_longitude: float = 20.0
    """The south coast starts at this longitude, in degrees east."""
    east_from_longitude: float = 24 + 50 / 60
    """The east coast starts at this longitude, in degrees east."""
    default_coast: Literal["west", "south", "east"] = "west"
    """The coast of a landing or sample that nothing else places."""
    inference_days: int = Field(default=7, ge=0, le=366)
    """A landing without throws is placed from other landings up to this many days away."""

    mass_tolerance: float = Field(default=0.3, gt=0)
    """A sample is excluded when its mass is off the expected mass by over this share of it."""
    max_throws: int = Field(default=10, ge=1)
    """A trip with more throws is flagged."""
    max_trip_days: int = Field(default=3, ge=0)
    """A trip with more days from its first throw to landing is flagged."""
    grounds_longitude: Range = Field(default=[14.0, 30.0])
    """A throw outside these longitudes, in degrees east, is flagged."""
    grounds_latitude: Range = Field(default=[-38.0, -28.0])
    """A throw outside these latitudes, in degrees north, is flagged."""
    findings_listed: int = Field(default=50, ge=1)
    """How many flags of one kind the audit lists singly; `catch.flag` holds them all."""

    strata: list[Stratum] = []
    """Further columns that samples are matched by: any of gear, vessel_class, port and metier."""
    ladder: list[Step] = Field(default=LADDER, min_length=1)
    """The steps by which a landing looks for samples, numbered from 0."""
    former_months: int = Field(default=12, ge=0)
    """How far back a month without samples may borrow a raised frequency; 0 forbids it."""
    unallocated: Literal["error", "warning"] = "error"
    """Whether tonnage that no step can place stops the build."""
    coverage_benchmark: float = Field(default=0.8, gt=0, le=1)
    """The share of landings that should be allocated at step 0."""

    species: dict[str, SpeciesRule] = Field(default={}, validate_default=True)
    """Cut-off rules by species. Those given are laid over the anchovy and sardine defaults."""
    size_fleets_from_year: int | None = None
    """From this fishing year the juvenile species' bycatch is regrouped by size for the models."""
    small_total_length_cm: float = Field(default=14, gt=0)
    """In that regrouping, fish under this total length are the juvenile fleet."""
    bycatch_counts_as_west: bool = True
    """Whether the juvenile fleet's catch in the south counts as west for the models."""

    bootstrap_replicates: int = Field(default=200, ge=0)
    """Replicates behind the sampling CVs; 0 skips the bootstrap."""
    bootstrap_seed: int = Field(default=1, ge=0)
    """The seed of the bootstrap."""

    @field_validator("species", mode="before")
    @classmethod
    def _lay_over_defaults(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        rules = {**SPECIES_RULES, **given}
        for name, default in SPECIES_RULES.items():
            if isinstance(rule := given.get(name), dict):
                replaced = CUTOFF_KEYS if CUTOFF_KEYS & rule.keys() else set()
                rules[name] = {k: v for k, v in default.items() if k not in replaced} | rule
        return rules

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.south_from_longitude > self.east_from_longitude:
            raise ValueError("south_from_longitude must not exceed east_from_longitude")
        for name in ("grounds_longitude", "grounds_latitude"):
            lower, upper = getattr(self, name)
            if lower >= upper:
                raise ValueError(f"{name} must give the lower limit first")
        if len(set(self.strata)) < len(self.strata):
            raise ValueError("strata must name each column once")
        compared = {name for step in self.ladder for name in step.same_strata or ()}
        if unlisted := sorted(compared - set(self.strata)):
            raise ValueError(f"the ladder compares {unlisted[0]}, so strata must list it")
        if 0 < self.bootstrap_replicates < 20:
            raise ValueError("bootstrap_replicates must be 0 or at least 20")
        return self

"""Settings under `[projection]`: the assumptions, the catch scenarios and the choice among them."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ..errors import suggest
from .advice import Share, Tonnes
from .base import Section

BASELINE = "baseline"
NO_CATCH = "no_catch"
CHOSEN_SPLIT = "chosen"
LIMIT_TOLERANCE_T = 0.5

Area = Literal["west", "south", "all"]
Correlation = Annotated[float, Field(gt=-1, lt=1)]
Percentile = Annotated[float, Field(gt=0, lt=100)]
Recruitment = Literal["recent", "hockey_stick"]
Weights = Literal["resampled", "last"]


class Scenario(Section):
    """A catch that is taken every year."""

    west_t: Tonnes = 0
    """Directed catch in the west: all large sardine, and the small sardine caught with them."""
    south_t: Tonnes = 0
    """Directed catch in the south. A stock of one component gives both directed catches."""
    bycatch_t: Tonnes = 0
    """Small sardine caught in the west with anchovy and round herring."""

    @property
    def total_t(self) -> float:
        """All three catches."""
        return self.west_t + self.south_t + self.bycatch_t


class Split(Section):
    """Proportions in which the solver shares out a catch. They need not add up to 1."""

    west: float = Field(default=0, ge=0)
    """Directed catch in the west."""
    south: float = Field(default=0, ge=0)
    """Directed catch in the south."""
    bycatch: float = Field(default=0, ge=0)
    """Bycatch of small sardine in the west."""

    @model_validator(mode="after")
    def _has_some_catch(self) -> Self:
        if self.west + self.south + self.bycatch == 0:
            raise ValueError("one of west, south and bycatch must be above 0")
        return self


class Variant(Section):
    """An alternative model or a sensitivity: the keys of `[projection]` that it changes."""

    description: str | None = None
    """The variant in words, for the advice document."""
    run: str | None = None
    """Another run to start from."""
    movement: Share | None = None
    """Another share of west 1-year-olds that moves south."""
    estimate_movement: bool | None = None
    """Whether to take that share from the fit."""
    recruitment: Recruitment | None = None
    """Another source of recruits."""
    recruit_years: int | None = Field(default=None, ge=2)
    """Another number of recent years to draw recruits from."""
    weights: Weights | None = None
    """Another source of future weights."""
    weight_autocorrelation: dict[Area, Correlation] | None = None
    """Another autocorrelation of weights, by area."""
    estimate_weight_autocorrelation: bool | None = None
    """Whether to take that autocorrelation from the fit."""
    start_cvs_lower: float | None = Field(default=None, ge=0)
    """Another reduction of the starting numbers."""

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.model_dump(exclude={"description"}, exclude_none=True):
            raise ValueError("must change at least one assumption")
        return self


class Choice(Section):
    """The scenario that people chose, and the limits that they divided it into."""

    year: int
    """The year that it was chosen for. It sets no limit in any other."""
    scenario: str
    """Name of the scenario."""
    reason: str | None = None
    """Who chose it and why, for the advice document."""
    directed_tac_t: Tonnes
    """TAC for the directed fishery on large sardine."""
    small_with_directed_t: Tonnes
    """TAB of small sardine in the directed fishery."""
    large_bycatch_t: Tonnes
    """TAB of large sardine in the round herring and anchovy fisheries."""
    small_with_anchovy_t: Tonnes
    """TAB of small sardine in the anchovy fishery."""
    small_with_round_herring_t: Tonnes
    """TAB of small sardine in the round herring fishery."""

    def mismatches(self, scenario: Scenario) -> list[str]:
        """A sentence for each part of the scenario that its limits do not add up to."""
        parts = (
            (DIRECTED_LIMITS, "west_t + south_t", scenario.west_t + scenario.south_t),
            (BYCATCH_LIMITS, "bycatch_t", scenario.bycatch_t),
        )
        return [
            f"{' + '.join(keys)} is {total_t:,.0f} t, but {part} of scenario {self.scenario!r} "
            f"is {expected_t:,.0f} t"
            for keys, part, expected_t in parts
            if abs((total_t := sum(getattr(self, key) for key in keys)) - expected_t)
            > LIMIT_TOLERANCE_T
        ]


DIRECTED_LIMITS = ("directed_tac_t", "small_with_directed_t", "large_bycatch_t")
BYCATCH_LIMITS = ("small_with_anchovy_t", "small_with_round_herring_t")


class Ceiling(Section):
    """The catch ceiling, and when a choice is doubted or refused."""

    share_kept: float = Field(0.85, gt=0, lt=1)
    """Share of its unfished effective spawning biomass that every component must keep."""
    percentile: Percentile = 20
    """The percentile at which it must."""
    additional_cv: float = Field(0.227, ge=0)
    """A survey's error beyond its sampling CV; their squares add."""
    disagreement_sds: float = Field(2, gt=0)
    """A start disagrees with the last survey if it is more than this many of those errors above."""
    disagreement_sds_below: float = Field(3, gt=0)
    """The same for a start below the survey, which errs on the safe side."""
    refused_multiple: float = Field(2, ge=1)
    """A choice of this many times the ceiling is refused, however good the start."""


class ProjectionSettings(Section):
    """Projections of sardine under Exceptional Circumstances, or of any stock as illustrations."""

    illustration: bool = False
    """Project whether or not the year is exceptional, as an illustration that sets no limit. In
    a project without sardine, it is of the first of `[assessment.stocks]`."""
    run: str = "base"
    """The run to start from."""
    start: Literal["profile", "posterior", "best_fit"] = "profile"
    """Starting points: the likelihood profile of the last survey biomass, posterior draws (from
    `agulhas sample`), or the best fit alone."""
    start_cvs_lower: float = Field(default=0, ge=0)
    """Multiply the starting numbers by 1 - this many times the last survey's CV."""
    simulations: int = Field(1000, ge=100, le=1_000_000)
    """Simulations of each scenario."""
    years: int = Field(22, ge=1, le=200)
    """Years to project. The statistics use the first."""
    seed: int = Field(2019, ge=0, lt=2**31)
    """Fixes the random draws."""
    movement: Share = 0.3
    """Share of west 1-year-olds that moves south each November."""
    estimate_movement: bool = False
    """Use instead the fit's mean share over the last `recruit_years`."""
    recruitment: Recruitment = "recent"
    """Draw recruits from recent years, or about a hockey stick fitted to all years."""
    recruit_years: int = Field(5, ge=2)
    """How many of the last estimated years count as recent."""
    pulse_years: dict[Area, list[int]] = {"west": [2000, 2001, 2002, 2003, 2004]}
    """Novembers whose recruits the hockey stick leaves out, by area."""
    weights: Weights = "resampled"
    """Resample future weights at length from past years, or keep last November's."""
    weight_first_year: dict[Area, int] = {"south": 2008}
    """First year whose weights are resampled, by area; otherwise the first of the fit."""
    weight_autocorrelation: dict[Area, Correlation] = {}
    """ρ of the weight coefficient from year to year, by area; otherwise 0."""
    estimate_weight_autocorrelation: bool = False
    """Use instead the ρ of the fit's own weight coefficients."""
    weight_exponent: float | None = Field(default=None, gt=0, lt=5)
    """b in weight = a × length^b; by default that of the assessment."""
    maximum_share: float = Field(0.95, gt=0, lt=1)
    """The most that bycatch, and then the directed catch, can take of an age."""
    risk_year: int = 2007
    """The November whose effective spawning biomass in the west is the risk threshold. For any
    stock but South African sardine, it is by default the year of the lowest level."""
    statistic: Literal["multiplicative", "additive", "risk"] = "multiplicative"
    """The statistic behind the key diagnostic."""
    percentile: Percentile = 20
    """The percentile that the key diagnostic compares."""
    percentiles: list[Percentile] = Field([5, 20, 30, 50], max_length=6)
    """Percentiles to tabulate, besides that one."""
    target: float = Field(0.8, gt=0, lt=1)
    """The value of the key diagnostic that the solver keeps to."""
    ceiling: Ceiling = Ceiling()
    """The catch ceiling."""
    most_unsurveyed_years: int = Field(3, ge=0)
    """Advice is refused for a year that follows more missed surveys than this in a row."""
    small_below_cm: float = Field(14, gt=0)
    """Total length that divides small sardine from large, in the wording of the limits."""
    scenarios: dict[str, Scenario] = {}
    """Catch scenarios by name, besides `no_catch`; by default the recent catch and the solver's
    answers."""
    splits: dict[str, Split] = {}
    """Splits for the solver by name, besides the chosen scenario's; by default that of the last
    three years' catch."""
    models: dict[str, Variant] = {
        "correlated_weight": Variant(
            description="Weights autocorrelated from year to year",
            weight_autocorrelation={"west": 0.291, "south": 0.314},
        )
    }
    """Alternative models by name, besides `baseline`. Giving any replaces the default."""
    sensitivities: dict[str, Variant] = {
        "low_movement": Variant(description="0.1 of 1-year-olds move south", movement=0.1),
        "high_movement": Variant(description="0.5 of 1-year-olds move south", movement=0.5),
        "last_weights": Variant(description="The last weights persist", weights="last"),
        "low_start": Variant(description="Starting numbers × (1 − survey CV)", start_cvs_lower=1),
        "hockey_stick": Variant(description="Hockey-stick recruits", recruitment="hockey_stick"),
    }
    """Sensitivities by name, each tried on every model. Giving any replaces the defaults."""
    choice: Choice | None = None
    """The chosen scenario and its limits. Without it there is no sardine TAC."""
    stocks: dict[str, "ProjectionSettings"] = {}
    """Further stocks to project, as `[projection.stocks.NAME]` with these same keys, none of which
    is inherited. They are illustrations, kept apart from sardine's in `stock_projection`."""

    @model_validator(mode="after")
    def _stocks_set_no_limits(self) -> Self:
        for name, stock in self.stocks.items():
            if stock.choice or stock.stocks:
                key = "choice" if stock.choice else "stocks"
                raise ValueError(f"stocks.{name}.{key}: only [projection] itself can have that")
        return self

    def with_defaults(self, **defaults: Any) -> Self:
        """These settings with other defaults, which still do not count as given."""
        unset = {key: value for key, value in defaults.items() if key not in self.model_fields_set}
        changed = self.model_copy(update=unset)
        changed.model_fields_set.difference_update(unset)
        return changed

    @model_validator(mode="after")
    def _names_are_free(self) -> Self:
        for group in ("models", "sensitivities"):
            if BASELINE in getattr(self, group):
                raise ValueError(f"{group}.{BASELINE}: that name is kept for [projection] itself")
        if CHOSEN_SPLIT in self.splits:
            raise ValueError(f"splits.{CHOSEN_SPLIT}: that name is kept for the chosen scenario's")
        if self.scenarios.get(NO_CATCH, Scenario()) != Scenario():
            raise ValueError(f"scenarios.{NO_CATCH}: that name is kept for a catch of 0 t")
        return self

    @model_validator(mode="after")
    def _limits_add_up(self) -> Self:
        if self.choice is None:
            return self
        known = {NO_CATCH: Scenario(), **self.scenarios}
        name = self.choice.scenario
        if name not in known:
            raise ValueError(
                f"choice.scenario {name!r} is not one of: {', '.join(known)}.{suggest(name, known)}"
            )
        if faults := self.choice.mismatches(known[name]):
            raise ValueError(f"the chosen limits do not add up: {'; '.join(faults)}")
        return self

"""Settings under `[advice]`: the year, and the constants of the catch rule."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from .base import Section

BUILT_IN_RULE = "OMP-08"
Tonnes = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]


def _in_order(years: tuple[int, int]) -> tuple[int, int]:
    if years[0] > years[1]:
        raise ValueError("expected [first year, last year]")
    return years


Period = Annotated[tuple[int, int], AfterValidator(_in_order)]


class RuleSet(Section):
    """The constants of a management procedure. The defaults are those of OMP-08."""

    first_year: int = 2008
    """First year for which the rule set gives advice."""
    sardine_beta: Share = 0.1112572
    """β: the share of the survey biomass that starts the sardine TAC."""
    sardine_minimum_t: Tonnes = 90_000
    """Smallest directed sardine TAC outside Exceptional Circumstances."""
    sardine_maximum_t: Tonnes = 500_000
    """Largest directed sardine TAC."""
    sardine_maximum_decrease: Share = 0.2
    """Largest fall in the sardine TAC from one year to the next."""
    sardine_buffer_t: Tonnes = 800_000
    """B*: survey biomass below which the sardine TAC may fall by more."""
    sardine_exceptional_t: Tonnes = 250_000
    """Survey biomass below which the rule gives no sardine TAC."""
    sardine_tier_t: Tonnes | None = None
    """Two-tier threshold, which caps last year's sardine TAC. The source gives none."""
    anchovy_alpha: Share = 0.12
    """α: scales the anchovy TAC to the accepted risk."""
    anchovy_delta: Share = 0.85
    """δ: holds back part of the initial anchovy TAC against poor recruitment."""
    anchovy_q_t: Tonnes = 300_000
    """q: the anchovy TAC under average conditions if α were 1."""
    anchovy_p: Share = 0.7
    """p: weight of the recruit survey against the biomass survey."""
    anchovy_mean_biomass_t: float = Field(1_380_280, gt=0)
    """Mean November anchovy biomass, 1984-1999."""
    anchovy_maximum_decrease: Share = 0.25
    """Largest fall in the normal-season anchovy TAC from one year to the next."""
    anchovy_tier_t: Tonnes = 330_000
    """Two-tier threshold, which caps last year's anchovy TAC."""
    anchovy_minimum_t: Tonnes | None = None
    """Smallest anchovy TAC. The source gives none."""
    anchovy_maximum_t: Tonnes = 600_000
    """Largest anchovy TAC."""
    anchovy_exceptional_t: Tonnes | None = None
    """Survey biomass below which the rule gives no anchovy TAC. The source gives none."""
    bycatch_ratio_minimum: Share = 0.1
    """γ at very low sardine biomass."""
    bycatch_ratio_range: Share = 0.1
    """How much γ rises at very high sardine biomass."""
    bycatch_slope_per_t: float = Field(2.5e-6, ge=0)
    """Steepness of γ's logistic curve, per tonne of sardine biomass."""
    bycatch_midpoint_t: Tonnes = 2_000_000
    """Sardine biomass at which γ is half way."""
    round_herring_tab_t: Tonnes = 3_500
    """Fixed allowance for adult sardine caught with round herring."""

    @model_validator(mode="after")
    def _thresholds_are_in_order(self) -> Self:
        if self.sardine_exceptional_t >= self.sardine_buffer_t:
            raise ValueError("sardine_exceptional_t must be below sardine_buffer_t")
        if self.sardine_minimum_t > self.sardine_maximum_t:
            raise ValueError("sardine_minimum_t must not exceed sardine_maximum_t")
        if (self.anchovy_minimum_t or 0) > self.anchovy_maximum_t:
            raise ValueError("anchovy_minimum_t must not exceed anchovy_maximum_t")
        return self


class Circumstances(Section):
    """Grounds for Exceptional Circumstances in one species, besides the rule's threshold."""

    declared: str | None = Field(None, min_length=1)
    """Declares Exceptional Circumstances, for the reason given."""
    simulated_range_t: tuple[Tonnes, Tonnes] | None = None
    """Survey biomasses over which the rule was tested; an estimate outside them is exceptional."""

    @model_validator(mode="after")
    def _range_is_in_order(self) -> Self:
        if self.simulated_range_t and self.simulated_range_t[0] >= self.simulated_range_t[1]:
            raise ValueError("simulated_range_t must be [lowest, highest]")
        return self


class Revision(Section):
    """The revision after the recruit survey, whose formulas are partly reconstructed."""

    enabled: bool = False
    """Whether the rule in force has a revision, in the advice and in its evaluation."""
    juvenile_mortality: float | None = Field(None, gt=0, le=5)
    """M of juvenile anchovy, per year, which takes the recruit survey back to November."""
    mean_years: Period = (1985, 1999)
    """First and last recruit survey of the mean that each year's recruitment is set against."""
    mean_recruits_billion: float | None = Field(None, gt=0)
    """That mean, for a project that lacks those surveys. It must rest on the same M."""
    maximum_increase_t: Tonnes | None = None
    """Most that the revision may add to the initial anchovy TAC. No source gives one."""

    @model_validator(mode="after")
    def _has_a_mortality(self) -> Self:
        if self.enabled and self.juvenile_mortality is None:
            raise ValueError("a revision that is enabled needs juvenile_mortality, such as 1.2")
        return self


class RangeCheck(Section):
    """How each new survey is judged against the range that `agulhas evaluate` simulated."""

    probability: float = 0.95
    """The central share of the simulated surveys that makes the range: 0.8, 0.9, 0.95 or 0.99."""
    exceptional: Literal["below", "outside", "never"] = "below"
    """Where a November survey of all areas must fall to bring Exceptional Circumstances."""

    @model_validator(mode="after")
    def _is_kept(self) -> Self:
        if self.probability not in (0.8, 0.9, 0.95, 0.99):
            raise ValueError(f"probability is {self.probability}, expected 0.8, 0.9, 0.95 or 0.99")
        return self


class AdviceSettings(Section):
    """Which advice to give, and by which rule."""

    year: int | None = None
    """The year to advise on; by default the one after the last November survey."""
    vintage: int | None = None
    """Use survey estimates as they stood in this year; by default the latest."""
    rule: str | None = None
    """Name of the rule set; by default the latest whose `first_year` has come."""
    rules: dict[str, RuleSet] = {BUILT_IN_RULE: RuleSet()}
    """Rule sets by name. Each needs only the constants that differ from OMP-08's."""
    survey: str = "november"
    """The biomass survey that the rule reads."""
    sardine_season: str = "directed"
    """The `season` in `tac_history` that holds last year's sardine TAC."""
    anchovy_season: str = "normal"
    """The `season` in `tac_history` that holds last year's anchovy TAC."""
    sardine: Circumstances = Circumstances()
    """Further grounds for Exceptional Circumstances in sardine."""
    anchovy: Circumstances = Circumstances()
    """Further grounds for Exceptional Circumstances in anchovy."""
    simulated_range: RangeCheck = RangeCheck()
    """The check of each new survey against the rule's evaluation."""
    revision: Revision = Revision()
    """The revision after the recruit survey."""

    @model_validator(mode="after")
    def _rule_is_known(self) -> Self:
        # Adding a later rule set must not remove the built-in one, which earlier years use.
        self.rules.setdefault(BUILT_IN_RULE, RuleSet())
        if self.rule is not None and self.rule not in self.rules:
            raise ValueError(f"rule {self.rule!r} is not one of: {', '.join(self.rules)}")
        first_years = [rule.first_year for rule in self.rules.values()]
        if self.rule is None and len(set(first_years)) < len(first_years):
            raise ValueError(
                "each rule set needs a first_year of its own (OMP-08 has 2008), or else `rule` "
                "must name the one to use"
            )
        return self

    def rule_in_force(self, year: int) -> str | None:
        """The name of the latest rule set that had begun by a year."""
        begun = [name for name, rule in self.rules.items() if rule.first_year <= year]
        return max(begun, key=lambda name: self.rules[name].first_year, default=None)

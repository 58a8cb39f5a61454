"""Settings under `[evaluation]`: closed-loop tests of the catch rule, and its tuning."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, create_model, model_validator

from .advice import Period, RuleSet, Share
from .base import Section

BASE = "base"
NO_CATCH = "no_catch"
# Above this, the risk barely rises with the catch, so a limit would pass almost any rule.
LARGEST_LIMIT = 0.95
Chance = Annotated[float, Field(gt=0, lt=1)]

if TYPE_CHECKING:
    _Constants = Section
else:
    # Every constant of a rule set, with its bounds and description, and no default.
    _Constants = create_model(
        "_Constants",
        __base__=Section,
        **{
            name: (field.rebuild_annotation() | None, Field(None, description=field.description))
            for name, field in RuleSet.model_fields.items()
            if name != "first_year"
        },
    )


class RuleChanges(_Constants):
    """A rule to test: the constants in which it differs from the rule in force."""

    revision: bool | None = None
    """Whether it has the revision of `[advice.revision]`; by default, if that is enabled."""

    @property
    def constants(self) -> dict[str, Any]:
        """The constants that it changes."""
        return self.model_dump(exclude={"revision"}, exclude_none=True)

    @property
    def in_words(self) -> str:
        """All that it changes; empty if nothing."""
        listed = [f"{key} = {value:,.10g}" for key, value in self.constants.items()]
        if self.revision is not None:
            listed.append("with the revision" if self.revision else "without the revision")
        return "; ".join(listed)


class OperatingModel(Section):
    """The world in which rules are tested. A key left out is as in the model `base`."""

    description: str | None = None
    """The model in words; by default, the keys that it changes."""
    sardine_run: str = "base"
    """The sardine assessment run to start from."""
    anchovy_run: str = "base"
    """The anchovy assessment run to start from."""
    recruitment: Literal["hockey_stick", "beverton_holt", "recent"] = "hockey_stick"
    """A stock-recruit curve with autocorrelated residuals, or draws from the recent years."""
    recent_years: int = Field(5, ge=1)
    """How many last years are recent: for movement, the fishery's habits and `recent` recruits."""
    pulse_years: Period = (2000, 2004)
    """The Novembers of the pulse in west sardine recruitment."""
    fit_pulse: bool = False
    """Whether those Novembers count in the west's stock-recruit curve."""
    pulse_after_years: int | None = Field(None, ge=0)
    """Repeats the pulse's recruitments after so many simulated years."""
    poor_years: int = Field(0, ge=0)
    """How many of the first years have poor recruitment, in both species."""
    poor_share: float = Field(0.5, gt=0, le=1)
    """Recruitment in those years, as a share of what it would have been."""
    movement: Share | None = None
    """A fixed share of west 1-year-old sardine that moves south; by default, recent years'."""
    survey_cv_factor: float = Field(1, ge=0, le=10)
    """Multiplies the sampling CV of every survey."""
    miss_every: int | None = Field(None, ge=2)
    """Both surveys are missed in one year of so many."""
    fallback: Literal["last_estimate", "last_tac"] = "last_estimate"
    """After a missed survey, the rule reads the last estimates again, or the last TACs stand."""
    fallback_share: Share = 1
    """Multiplies those estimates or TACs, as a precaution."""
    split: Literal["recent", "biomass"] = "recent"
    """Directed sardine catch is shared between coasts as in recent years, or as the biomass is."""
    anchovy_share_taken: Share = 1
    """The share of the anchovy TAC that the fleet sets out to take."""
    closure: bool = True
    """Whether the anchovy fishery closes when the sardine TAB is reached."""
    exceptional_tac: Literal["taper", "closure"] = "taper"
    """Below its Exceptional Circumstances threshold, a TAC tapers to zero, or is zero at once."""


STANDARD_MODELS = {
    name: OperatingModel(description=description, **changes)
    for name, (description, changes) in dict[str, tuple[str, dict[str, Any]]](
        beverton_holt=("Beverton-Holt recruitment", {"recruitment": "beverton_holt"}),
        recent_recruits=("Recruits as in recent years", {"recruitment": "recent"}),
        pulse_in_curve=("The sardine pulse counts in the curve", {"fit_pulse": True}),
        pulse=("The sardine pulse repeats after five years", {"pulse_after_years": 5}),
        poor_years=("Five poor recruitments at the start", {"poor_years": 5}),
        low_movement=("0.1 of west 1-year-olds move south", {"movement": 0.1}),
        high_movement=("0.5 of west 1-year-olds move south", {"movement": 0.5}),
        noisy_surveys=("Survey CVs half as large again", {"survey_cv_factor": 1.5}),
        miss_one_in_four=("Surveys missed one year in four", {"miss_every": 4}),
        miss_one_in_two=("Surveys missed every second year", {"miss_every": 2}),
        split_by_biomass=("Sardine catch follows the biomass", {"split": "biomass"}),
        anchovy_undercaught=("70% of the anchovy TAC is taken", {"anchovy_share_taken": 0.7}),
        no_closure=("Anchovy fishing goes on past the TAB", {"closure": False}),
        exceptional_closure=("No TAC below the threshold", {"exceptional_tac": "closure"}),
    ).items()
}


class RiskSettings(Section):
    """What counts as a depleted stock, and how likely that may be."""

    sardine_years: Period = (1991, 1994)
    """Sardine is depleted below its mean November biomass of these years."""
    sardine_limit: Chance = 0.21
    """The largest sardine risk accepted. The default is OMP-14's."""
    sardine_increase: Chance | None = None
    """In place of `sardine_limit`: how much the risk may exceed that with no catch."""
    anchovy_years: Period = (1984, 1999)
    """Anchovy is depleted below `anchovy_share` of its mean adult biomass of these years."""
    anchovy_share: float = Field(0.1, gt=0)
    """That share."""
    anchovy_limit: Chance | None = None
    """The largest anchovy risk accepted. No source gives one."""
    anchovy_increase: Chance | None = None
    """In place of `anchovy_limit`: how much the risk may exceed that with no catch."""
    west_year: int = 2007
    """West sardine is depleted below its effective spawning biomass of this November."""

    @model_validator(mode="after")
    def _each_limit_is_stated_once(self) -> Self:
        for species in ("sardine", "anchovy"):
            if {f"{species}_limit", f"{species}_increase"} <= self.model_fields_set:
                raise ValueError(f"give {species}_limit or {species}_increase, not both")
        return self


class TuningSettings(Section):
    """The search of `agulhas tune`."""

    rule: RuleChanges | None = None
    """Other constants in which the rule to tune differs from the rule in force."""
    alphas: list[Share] = Field([step / 20 for step in range(1, 21)], min_length=1)
    """The values of α at which to find the largest β."""
    largest_beta: float = Field(0.5, ge=0.001, le=1)
    """The search for β goes from zero to this."""


class EvaluationSettings(Section):
    """Closed-loop simulations of catch rules."""

    simulations: int = Field(1000, ge=10, le=100_000)
    """Simulated futures, which every rule and operating model shares."""
    years: int = Field(20, ge=2, le=200)
    """Years in each."""
    seed: int = Field(1, ge=0, lt=2**31 - 1)
    """Seed of the random draws. Tuning checks its answer on the next seed."""
    start: Literal["available", "posterior", "mode"] = "available"
    """Start from posterior draws where a fit has them, or insist on them, or on the mode."""
    rules: dict[str, RuleChanges] = {}
    """Rules to test beside the one in force and no catch, by name."""
    operating_models: dict[str, OperatingModel] = {}
    """Operating models by name. Each varies `base`, which may itself be changed here."""
    standard_models: bool = True
    """Whether the built-in variations of `base` are run as well."""
    risk: RiskSettings = RiskSettings()
    """Thresholds and limits of risk."""
    tuning: TuningSettings = TuningSettings()
    """The search of `agulhas tune`."""

    @model_validator(mode="after")
    def _no_catch_is_reserved(self) -> Self:
        if NO_CATCH in self.rules:
            raise ValueError(f"the rule {NO_CATCH} is always added; give yours another name")
        return self

    def models(self) -> dict[str, OperatingModel]:
        """Every operating model in full, `base` first."""
        base = self.operating_models.get(BASE, OperatingModel())
        named = {BASE: base} | (STANDARD_MODELS if self.standard_models else {})
        models = {}
        for name, own in (named | self.operating_models).items():
            changes = own.model_dump(exclude_unset=True)
            listed = "; ".join(f"{key} = {value}" for key, value in changes.items())
            words = own.description or ("The base model" if name == BASE else listed or "As base")
            models[name] = base.model_copy(update=changes | {"description": words})
        return models

    def resolved(self) -> dict[str, Any]:
        models = {name: model.resolved() for name, model in self.models().items()}
        return super().resolved() | {"operating_models": models}

"""Settings under `[assessment]`."""

import re
from typing import Any, Self

from pydantic import Field, ValidationError, model_validator

from .anchovy import AnchovyModel
from .base import Section
from .sardine import SardineModel
from .stock import StockModel

BASE_RUN = "base"
LENGTH_RUN = "length"  # The base run of anchovy's length model, since its age model has `base`.
_RUN_NAME = re.compile(r"[\w-]+")
_STOCK_NAME = re.compile(r"\w[\w -]*")


class _WithRuns(Section):
    """A species' base run, with named runs that each override a few of its keys."""

    @model_validator(mode="before")
    @classmethod
    def _inherit(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(given.get("runs"), dict):
            return given
        base = {key: value for key, value in given.items() if key != "runs"}
        for name in given["runs"]:
            if name == BASE_RUN or not _RUN_NAME.fullmatch(name):
                raise ValueError(
                    f"a run cannot be named {name!r}; use letters, digits, _ and -, and give the "
                    f"keys of {BASE_RUN} directly under the species"
                )
        try:
            cls.model_validate(base)
        except ValidationError:
            return given | {"runs": {}}  # Report the base's faults once, not once for each run.
        return base | {"runs": {name: _merge(base, run) for name, run in given["runs"].items()}}

    def all_runs(self) -> dict[str, Any]:
        """Every run's full settings, the base first."""
        return {BASE_RUN: self, **dict(self)["runs"]}

    def resolved(self) -> dict[str, Any]:
        """Lists the base under `runs` too, so that a fit depends on its own run's keys alone."""
        values = super().resolved()
        runs = values.pop("runs")
        return values | {"runs": {BASE_RUN: values, **runs}}


def _merge(base: Any, overrides: Any) -> Any:
    """Tables merge key by key; anything else, lists included, is replaced."""
    if not (isinstance(base, dict) and isinstance(overrides, dict)):
        return overrides
    return base | {key: _merge(base.get(key), value) for key, value in overrides.items()}


class AnchovyRuns(_WithRuns, AnchovyModel):
    """The anchovy assessment's `base` run, and its named runs."""

    runs: dict[str, AnchovyModel] = Field(default_factory=dict)
    """Named runs, as `[assessment.anchovy.runs.NAME]`; each overrides keys of the base."""


class SardineRuns(_WithRuns, SardineModel):
    """The sardine assessment's `base` run, and its named runs."""

    runs: dict[str, SardineModel] = Field(default_factory=dict)
    """Named runs, as `[assessment.sardine.runs.NAME]`; each overrides keys of the base."""


class StockRuns(_WithRuns, StockModel):
    """The length model of the species NAME. No default assumes a species or a fishery."""

    runs: dict[str, StockModel] = Field(default_factory=dict)
    """Named runs, as `[assessment.stocks.NAME.runs.RUN]`; each overrides keys of the base."""


def stock_run_name(species: str, run: str) -> str:
    """The name under which a run of `[assessment.stocks.NAME]` is stored."""
    if species != "anchovy":
        return run
    return LENGTH_RUN if run == BASE_RUN else f"{LENGTH_RUN}_{run}"


class AssessmentSettings(Section):
    """The assessment models and their named runs."""

    gradient_tolerance: float = Field(default=1e-3, gt=0)
    """A fit has converged only if no gradient is this large, bar those of parameters on bounds."""
    anchovy: AnchovyRuns = AnchovyRuns()
    """The anchovy assessment."""
    sardine: SardineRuns = SardineRuns()
    """The sardine assessment."""
    stocks: dict[str, StockRuns] = Field(default_factory=dict)
    """The length model for any species, by its name in the inputs."""

    @model_validator(mode="after")
    def _one_model_a_name(self) -> Self:
        for name in self.stocks:
            if not _STOCK_NAME.fullmatch(name):
                raise ValueError(f"a stock cannot be named {name!r}; use letters, digits, _ and -")
        if "sardine" in self.stocks and self.sardine != SardineRuns():
            raise ValueError("give [assessment.sardine] or [assessment.stocks.sardine], not both")
        if shared := sorted(set(self.anchovy.runs) & set(self._stock_runs("anchovy"))):
            raise ValueError(
                f"anchovy.runs.{shared[0]}: that name is kept for [assessment.stocks.anchovy]"
            )
        return self

    def _stock_runs(self, species: str) -> dict[str, StockModel]:
        runs = self.stocks[species].all_runs() if species in self.stocks else {}
        return {stock_run_name(species, name): run for name, run in runs.items()}

    def models(self) -> dict[str, dict[str, Any]]:
        """The settings of every run, by species and then by name."""
        models = {"anchovy": self.anchovy.all_runs(), "sardine": self.sardine.all_runs()}
        for species in self.stocks:
            beside = models[species] if species == "anchovy" else {}
            models[species] = beside | self._stock_runs(species)
        return models

    def key_of(self, species: str, run: str) -> str:
        """The prefix of a run's keys in `meta.setting`."""
        group = "stocks." * (run in self._stock_runs(species))
        return f"assessment.{group}{species}.runs.{run}"

    def resolved(self) -> dict[str, Any]:
        """Lists each stock's runs under the names that they are stored by."""
        values = super().resolved()
        for species, stock in self.stocks.items():
            own = stock.resolved()
            runs = {stock_run_name(species, name): run for name, run in own["runs"].items()}
            values["stocks"][species] = own | {"runs": runs}
        return values

"""Settings under `[assessment]`."""

import re
from typing import Any

from pydantic import Field, ValidationError, model_validator

from .anchovy import AnchovyModel
from .base import Section
from .sardine import SardineModel

BASE_RUN = "base"
_RUN_NAME = re.compile(r"[\w-]+")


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


class AssessmentSettings(Section):
    """The assessment models and their named runs."""

    gradient_tolerance: float = Field(default=1e-3, gt=0)
    """A fit has converged only if no gradient is this large, bar those of parameters on bounds."""
    anchovy: AnchovyRuns = AnchovyRuns()
    """The anchovy assessment."""
    sardine: SardineRuns = SardineRuns()
    """The sardine assessment."""

    def models(self) -> dict[str, dict[str, Any]]:
        """The settings of every run, by species and then by name."""
        return {name: value.all_runs() for name, value in self if isinstance(value, _WithRuns)}

"""Fills in what a run of `[assessment.stocks.NAME]` leaves unset, from the stock's own data."""

import json
import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from ...store.errors import ModelError
from ...store.settings.messages import explain
from ...store.settings.sardine import RECRUIT_INDEX, BiomassSurvey, Catchability, SardineModel
from ...store.settings.stock import StockModel
from ...store.settings.tables import flatten
from ...store.trace import Trace
from ..fitting.problem import NoData
from .classes import Measured, choose_classes, pooled_tails, read_measured
from .read_surveys import MONTHS

# Smaller fish die faster: M is assumed to be this over the grown length, within these limits.
MORTALITY_TIMES_CM, MORTALITIES = 21.0, (0.2, 3.0)
ASSUMED_WEIGHT = {"weight_a": 0.01, "weight_b": 3.0}
ASSUMED_GROWN_CM = 20.0
MATURE_SHARE = 0.7  # Of the grown length, at which half the fish are assumed mature.
SURVIVING_SHARE, PLUS_AGES = 0.01, (4, 12)

_SURVEYS = """SELECT survey, count(DISTINCT year) AS years FROM survey.estimate
WHERE species = ? AND survey <> ? GROUP BY survey ORDER BY years DESC, survey"""
_CURVES = """SELECT fitted.survey_weight_a, fitted.survey_weight_b, catch_weight_a, catch_weight_b
FROM input.species JOIN survey.species AS fitted USING (species) WHERE species = ?"""
_HEAVIEST = """SELECT quantile_disc(mean_weight_g, 0.9) AS grams FROM survey.at_age
WHERE species = ? AND mean_weight_g > 0"""


class Derived(NamedTuple):
    """Settings that were filled in together, and where their values came from."""

    values: dict[str, Any]
    basis: str
    is_assumed: bool = False

    def note(self) -> str:
        """Asks for the settings to be given."""
        return (
            f"Assumed: {self.basis}. Set {' and '.join(flatten(self.values))} if you know better."
        )


def columns_of(derived: Sequence[Derived]) -> dict[str, Any]:
    """The columns of `assessment.derived_setting`."""
    rows = [
        (key, value, each.basis, each.is_assumed)
        for each in derived
        for key, value in flatten(each.values).items()
    ]
    names = ("setting", "value", "basis", "is_assumed")
    return {name: [row[column] for row in rows] for column, name in enumerate(names) if rows}


class _Filling:
    """A run's settings so far."""

    def __init__(self, model: StockModel) -> None:
        values = model.model_dump(include=set(SardineModel.model_fields))
        self.values = {key: value for key, value in values.items() if value is not None}
        self.derived: list[Derived] = []

    def fill(self, values: dict[str, Any], basis: str, is_assumed: bool = False) -> None:
        if unset := {key: value for key, value in values.items() if key not in self.values}:
            self.values |= unset
            self.derived.append(Derived(unset, basis, is_assumed))


def complete(
    trace: Trace, model: StockModel, species: str, first_month: int
) -> tuple[SardineModel, list[Derived]]:
    """The run with every setting in place, and an account of those that were filled in."""
    run = _Filling(model)
    _surveys(run, model.surveys or _own_surveys(trace, run, species, first_month), first_month)
    _weight_curve(run, trace, species)
    measured = read_measured(trace, species, list(run.values["surveys"]))
    grown_cm = measured.grown_cm() or _unmeasured_length_cm(run, trace, species)
    basis = (
        "the lengths measured" if measured.grown_cm() else f"fish that grow to {grown_cm:.3g} cm"
    )
    _ages(run, grown_cm)
    run.fill(choose_classes(run.values, measured, grown_cm), basis)
    run.fill(pooled_tails(run.values, measured), basis)
    midpoint_cm = float(f"{MATURE_SHARE * grown_cm:.3g}")
    curve = {"from_year": None, "midpoint_cm": midpoint_cm, "width_cm": round(midpoint_cm / 20, 2)}
    basis = f"half the fish are mature at {midpoint_cm:g} cm, {MATURE_SHARE:.0%} of their full size"
    run.fill({"maturity": [curve]}, basis, is_assumed=True)
    try:
        return SardineModel.model_validate(run.values), run.derived
    except ValidationError as error:
        filled = {k: v for each in run.derived for k, v in each.values.items() if k.endswith("_cm")}
        fault = explain(SardineModel, error.errors()[0]).removeprefix(": ")
        raise ModelError(f"{fault}, where the data gave {json.dumps(filled)}.") from error


def named_month(survey: str) -> int | None:
    """The month in a name such as `july`, `acoustic_oct` or `April survey`."""
    words = set(re.findall("[a-z]+", survey.lower()))
    found = [n for n, month in enumerate(MONTHS, 1) if words & {month.lower(), month[:3].lower()}]
    return found[0] if found else None


def _own_surveys(
    trace: Trace, run: _Filling, species: str, first_month: int
) -> dict[str, BiomassSurvey]:
    """The longest series sets the scale. Others that can be dated join it as relative indices."""
    years = {row["survey"]: row["years"] for row in trace.rows(_SURVEYS, [species, RECRUIT_INDEX])}
    if not years:
        raise NoData(f"there is no {species} survey biomass (survey.estimate).")
    main, *others = sorted(years, key=lambda name: (-years[name], named_month(name) != first_month))
    relative = BiomassSurvey(catchability=[Catchability()])
    surveys = {main: BiomassSurvey()} | {name: relative for name in others if named_month(name)}
    if undated := [name for name in others if name not in surveys]:
        basis = (
            f"only {' and '.join(surveys)} can be fitted, as {' and '.join(undated)} has no month"
        )
        run.derived.append(Derived({"surveys": list(surveys)}, basis, is_assumed=True))
    for name, survey in surveys.items():
        basis = "the longest series" if name == main else "a further series, as a relative index"
        run.derived.append(
            Derived({"surveys": {name: survey.model_dump(exclude={"month"})}}, basis)
        )
    return surveys


def _surveys(run: _Filling, surveys: dict[str, BiomassSurvey], first_month: int) -> None:
    run.values["surveys"] = {name: survey.model_dump() for name, survey in surveys.items()}
    for name, survey in run.values["surveys"].items():
        if survey["month"] is None:
            named = named_month(name)
            month = survey["month"] = named or first_month
            basis = "its name" if named else f"the {name} survey is in {MONTHS[month - 1]}"
            run.derived.append(Derived({"surveys": {name: {"month": month}}}, basis, not named))


def _ages(run: _Filling, grown_cm: float) -> None:
    assumed = round(float(np.clip(MORTALITY_TIMES_CM / grown_cm, *MORTALITIES)), 1)
    basis = f"natural mortality is {assumed:g} a year, from the size of the fish"
    run.fill({"adult_mortality": assumed}, basis, is_assumed=True)
    mortality = run.values["adult_mortality"]
    run.fill({"juvenile_mortality": mortality}, "that of adults")
    oldest = int(np.clip(math.ceil(-math.log(SURVIVING_SHARE) / mortality), *PLUS_AGES))
    run.fill({"plus_age": max(oldest, run.values.get("initial_ages", 0))}, "natural mortality")
    run.fill({"initial_ages": run.values["plus_age"]}, "every age")


def _weight_curve(run: _Filling, trace: Trace, species: str) -> None:
    for row in trace.rows(_CURVES, [species]):
        for source in ("survey", "catch"):
            curve = {key: row[f"{source}_{key}"] for key in ASSUMED_WEIGHT}
            if all(curve.values()):
                run.fill(curve, f"the species' {source} weight curve")
    basis = "a fish weighs {weight_a:g} × cm^{weight_b:g} g".format(**ASSUMED_WEIGHT)
    run.fill(ASSUMED_WEIGHT, basis, is_assumed=True)


def _unmeasured_length_cm(run: _Filling, trace: Trace, species: str) -> float:
    """What the fish grow to, from their weights at age or else from whatever was set."""
    values = run.values
    if grams := trace.rows(_HEAVIEST, [species])[0]["grams"]:
        return (grams / values["weight_a"]) ** (1 / values["weight_b"])
    if "largest_length_cm" in values:
        return values["largest_length_cm"] / Measured.LARGEST_RATIO
    if "maturity" in values:
        return values["maturity"][-1]["midpoint_cm"] / MATURE_SHARE
    basis = f"the fish grow to {ASSUMED_GROWN_CM:g} cm, as none was measured or weighed"
    largest = choose_classes(values, Measured(), ASSUMED_GROWN_CM)["largest_length_cm"]
    run.fill({"largest_length_cm": largest}, basis, is_assumed=True)
    return ASSUMED_GROWN_CM

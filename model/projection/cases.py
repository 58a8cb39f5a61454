"""The grid of alternative models by sensitivities, checked against the fit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ...store.errors import SettingsError
from ...store.settings.projection import BASELINE, ProjectionSettings, Variant
from ..sardine.state import ProjectionState
from .draws import Draws
from .kernel import Stock
from .stock import LEAST_WEIGHT_YEARS, Inapplicable, Start, build_stock

_BY_AREA = ("pulse_years", "weight_first_year", "weight_autocorrelation")
_ESTIMABLE = ("movement", "weight_autocorrelation")


@dataclass(frozen=True, eq=False)
class Case:
    """One model under one sensitivity, for the first year."""

    model: str
    sensitivity: str
    assumed: ProjectionSettings
    start: Start
    stock: Stock
    threshold: np.ndarray

    @property
    def key(self) -> dict[str, str]:
        """Its key in the result tables."""
        return {"model": self.model, "sensitivity": self.sensitivity}


def runs_named(settings: ProjectionSettings) -> list[str]:
    """Every run that the grid starts from, the baseline's first."""
    variants = [*settings.models.values(), *settings.sensitivities.values()]
    return list(dict.fromkeys([settings.run, *(each.run for each in variants if each.run)]))


def describe(variant: Variant | None) -> str:
    """A variant in its author's words, or else by what it changes."""
    if variant is None:
        return "The baseline assumptions"
    changes = variant.model_dump(exclude={"description"}, exclude_none=True)
    return variant.description or "; ".join(f"{key} = {value}" for key, value in changes.items())


def suit_defaults(
    settings: ProjectionSettings, layout: ProjectionState, notes: list[str]
) -> tuple[ProjectionSettings, int | None]:
    """The settings and risk year for this fit.

    The defaults name years of the South African sardine, and another stock takes none of them. One
    that the fit lacks is dropped with a note, while a year or area that the user gave is refused.
    """
    given, years = settings.model_fields_set, layout.years
    for key in given.intersection(_BY_AREA):
        _check_areas(key, getattr(settings, key), layout)
    if not layout.is_south_african:
        settings = _of_another_stock(settings, layout)
        if "risk_year" not in given:
            notes.append("No risk_year is set, so the risk threshold is the fit's lowest level.")
    risk_year: int | None = settings.risk_year
    if risk_year not in years:
        outside = f"The risk year, {risk_year}, is outside the fit ({years[0]}-{years[-1]})."
        if "risk_year" in given or settings.statistic == "risk":
            raise SettingsError(f"projection.risk_year: {outside}")
        notes.append(f"{outside} There is no risk threshold until [projection] risk_year is set.")
        risk_year = None
    if "weight_first_year" not in given:
        for area, first in settings.weight_first_year.items():
            if area in layout.areas and (years >= first).sum() < LEAST_WEIGHT_YEARS:
                notes.append(f"Too few years from {first} on to draw weights from: all are used.")
                settings = settings.model_copy(update={"weight_first_year": {}})
    return settings, risk_year


def _of_another_stock(settings: ProjectionSettings, layout: ProjectionState) -> ProjectionSettings:
    return settings.with_defaults(
        risk_year=int(layout.years[layout.effective_spawning_biomass_t[:, 0].argmin()]),
        pulse_years={},
        weight_first_year={},
        estimate_movement="movement" not in settings.model_fields_set and len(layout.areas) > 1,
        models={},
        sensitivities={k: v for k, v in settings.sensitivities.items() if v.movement is None},
    )


def _check_areas(key: str, by_area: Mapping, layout: ProjectionState) -> None:
    if unknown := sorted(set(by_area) - set(layout.areas)):
        raise Inapplicable(
            f"{key} names {' and '.join(unknown)}, but the fit's areas are: "
            f"{', '.join(layout.areas)}."
        )


def _changed(
    assumed: ProjectionSettings, variant: Variant, layout: ProjectionState
) -> ProjectionSettings:
    if (variant.movement is not None or variant.estimate_movement) and len(layout.areas) == 1:
        raise Inapplicable("A stock of one component has no movement.")
    _check_areas("weight_autocorrelation", variant.weight_autocorrelation or {}, layout)
    changes = variant.model_dump(exclude={"description"}, exclude_none=True)
    # A value that a variant gives replaces the estimate of the model that it is tried on.
    given = {f"estimate_{key}": False for key in _ESTIMABLE if key in changes}
    return assumed.model_copy(update=given | changes)


def build_cases(
    settings: ProjectionSettings,
    starts: Mapping[str, Start],
    draws: Draws,
    risk_year: int | None,
    notes: list[str],
) -> Iterator[Case]:
    """The baseline first. A built-in variant that does not suit the fit is left out with a note."""
    layout = starts[settings.run].layout
    for model in (BASELINE, *settings.models):
        for sensitivity in (BASELINE, *settings.sensitivities):
            names = {"models": model, "sensitivities": sensitivity}
            varied = {group: name for group, name in names.items() if name != BASELINE}
            try:
                assumed = settings
                for group, name in varied.items():
                    assumed = _changed(assumed, getattr(settings, group)[name], layout)
                start = starts[assumed.run]
                stock = build_stock(start, assumed, draws, years=1)
            except Inapplicable as fault:
                # The last variant applied is at fault, since those before it have passed alone.
                group, name = list(varied.items())[-1] if varied else ("", "")
                if not group or group in settings.model_fields_set:
                    place = ".".join(filter(None, ["projection", group, name]))
                    raise SettingsError(f"{place}: {fault}") from fault
                notes.append(f"The variant {name} is left out. {fault}")
                if group == "models":
                    break
            else:
                yield Case(model, sensitivity, assumed, start, stock, start.threshold(risk_year))

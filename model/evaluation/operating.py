"""Builds operating models from the stored fits, for one set of random draws."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...store.errors import ModelError, SettingsError
from ...store.settings.evaluation import BASE, OperatingModel
from ...store.settings.projection import ProjectionSettings
from ..projection.cases import suit_defaults
from ..projection.draws import draw
from ..projection.kernel import Stock
from ..projection.stock import Inapplicable, build_stock
from .chance import Chance
from .fishery import anchovy_catch, future_fishery
from .past import AnchovyPast, SardinePast, anchovy_past, sardine_past
from .recruitment import future_recruits
from .risk import thresholds_of
from .study import PROJECTION_KEYS, Study
from .surveys import future_surveys
from .world import ANCHOVY, STOCKS, Anchovy, Thresholds, World


@dataclass(frozen=True, eq=False)
class Case:
    """One operating model, ready to run, with what it was built from."""

    name: str
    model: OperatingModel
    sardine: SardinePast
    anchovy: AnchovyPast
    world: World
    thresholds: Thresholds


def build_cases(study: Study, seed: int) -> Iterator[Case]:
    """`base` first. A built-in model that does not suit the fits is left out, with a note."""
    asked = study.settings.evaluation
    chance, survey = Chance(seed, asked.simulations, asked.years), study.settings.advice.survey
    uniforms = {each: chance.uniform(f"{each} draw")[:, 0] for each in ("sardine", "anchovy")}
    sardines: dict[str, tuple[SardinePast, Stock]] = {}
    anchovies: dict[str, AnchovyPast] = {}
    for name, model in asked.models().items():
        try:
            if model.sardine_run not in sardines:
                fit, draws, _ = study.source("sardine", model.sardine_run)
                past = sardine_past(fit, draws, uniforms["sardine"], survey)
                sardines[model.sardine_run] = past, _sardine_stock(study, past, chance)
            if model.anchovy_run not in anchovies:
                fit, draws, _ = study.source("anchovy", model.anchovy_run)
                anchovies[model.anchovy_run] = anchovy_past(fit, draws, uniforms["anchovy"], survey)
            (sardine, stock), anchovy = sardines[model.sardine_run], anchovies[model.anchovy_run]
            world = _world(study, sardine, stock, anchovy, model, chance)
        except Inapplicable as fault:
            if name == BASE or name in asked.operating_models:
                raise SettingsError(f"evaluation.operating_models.{name}: {fault}") from fault
            study.left_out.append(f"The operating model {name} is left out. {fault}")
        else:
            thresholds = thresholds_of(asked.risk, sardine, anchovy)
            yield Case(name, model, sardine, anchovy, world, thresholds)


def _sardine_stock(study: Study, past: SardinePast, chance: Chance) -> Stock:
    """Growth, selectivity and the cap on catches, as in the projections. Recruits come later."""
    given = study.settings.projection.model_dump(include=set(PROJECTION_KEYS), exclude_unset=True)
    assumed = ProjectionSettings(**given, movement=1, recruit_years=2)
    assumed = suit_defaults(assumed, past.start.layout, [])[0]
    draws = draw(chance.seed, chance.simulations, chance.years, len(past.stocks))
    return build_stock(past.start, assumed, draws, chance.years)


def _world(
    study: Study,
    sardine: SardinePast,
    stock: Stock,
    anchovy: AnchovyPast,
    model: OperatingModel,
    chance: Chance,
) -> World:
    for past in (sardine, anchovy):
        if past.years[-1] != study.start_year:
            raise ModelError(
                f"The simulations start from November {study.start_year}, where the base sardine "
                f"fit ends, but {past.fit.name} ends in {past.years[-1]}. Give them one last_year."
            )
        if model.recent_years > len(past.years):
            raise Inapplicable(
                f"recent_years is {model.recent_years}, but {past.fit.name} has {len(past.years)}."
            )
    components = len(sardine.stocks)
    recruits = [future_recruits(sardine, each, model, chance) for each in range(components)]
    billion, hinge, half = (np.stack(each, axis=-1) for each in zip(*recruits, strict=True))
    young, data = future_recruits(anchovy, 0, model, chance), anchovy.problem.data
    half_saturation = np.zeros((chance.simulations, STOCKS))
    half_saturation[:, :components], half_saturation[:, ANCHOVY] = half, young.half_saturation
    advice, trace, whole = study.settings.advice, study.trace, np.ascontiguousarray
    return World(
        sardine=stock._replace(recruits=whole(billion), hinge=whole(hinge)),
        anchovy=Anchovy(
            numbers=whole(anchovy.numbers_billion[:, None]),
            recruits=whole(young.billion[..., None]),
            hinge=whole(young.hinge[:, None]),
            weight=data.weight[-model.recent_years :].mean(axis=0),
            half_survival=data.half_survival,
            catch_weight=anchovy_catch(trace, anchovy, model.recent_years)[0],
        ),
        half_saturation=half_saturation,
        movement=whole(_movement(sardine, model, chance)),
        surveys=future_surveys(trace, advice.survey, sardine, anchovy, model, chance),
        fishery=future_fishery(trace, advice, sardine, anchovy, model, chance),
    )


def _movement(sardine: SardinePast, model: OperatingModel, chance: Chance) -> np.ndarray:
    if len(sardine.stocks) == 1 and (model.movement is not None or model.split == "biomass"):
        raise Inapplicable("A stock of one component has no movement, and no coasts to split.")
    if len(sardine.stocks) == 1 or model.movement is not None:
        return np.full((chance.simulations, chance.years + 1), float(model.movement or 0))
    return chance.resample("movement", sardine.movement[:, -model.recent_years :])

"""Future surveys: each draw's bias and variance, with the record's CVs."""

import math

import numpy as np

from ...store.settings.evaluation import OperatingModel
from ...store.trace import Trace
from .chance import Chance
from .past import Index, Past
from .world import ANCHOVY, SPECIES, STOCKS, Surveys

# With fewer years in common, two surveys' errors are taken to be independent.
LEAST_PAIRED_YEARS = 5

_FIRST = """SELECT species, biomass_t FROM survey.estimate
WHERE survey = ? AND year = ? AND area = 'all' AND species IN ('sardine', 'anchovy')"""
_RECENT_TIMING = """SELECT avg(months_after_1_may) AS months
FROM (FROM survey.timing WHERE year <= ? ORDER BY year DESC LIMIT ?)"""
_RECENT_WEIGHTS = """
    SELECT species, avg(mean_weight_g) AS weight_g FROM (
        FROM survey.recruits WHERE area <> 'south' AND year <= ? AND mean_weight_g > 0
        QUALIFY row_number() OVER (PARTITION BY species ORDER BY year DESC) <= ?
    ) GROUP BY species
"""


def future_surveys(
    trace: Trace, survey: str, sardine: Past, anchovy: Past, model: OperatingModel, chance: Chance
) -> Surveys:
    """The November and recruit surveys. `survey` names the one that the rule reads."""

    def factor(name: str, index: Index | None, errors: np.ndarray) -> np.ndarray:
        if index is None:
            return np.full(errors.shape, math.nan)
        cv = model.survey_cv_factor * chance.resample(f"{name} CV", index.cv)
        sd = np.sqrt(cv**2 + index.additional_variance[:, None])
        return index.bias[:, None] * np.exp(sd * errors)

    def beside(
        name: str, index: Index | None, other: Index | None, errors: np.ndarray
    ) -> np.ndarray:
        """A sardine survey, whose errors go with the anchovy's as its residuals did."""
        link = residual_correlation(index, other)[:, None]
        return factor(name, index, link * errors + np.sqrt(1 - link**2) * chance.normal(name))

    november, may = chance.normal("anchovy November"), chance.normal("anchovy May")
    biomass_factor = np.zeros((*november.shape, STOCKS))
    biomass_factor[..., ANCHOVY] = factor("anchovy November", anchovy.november[0], november)
    for component, index in enumerate(sardine.november):
        name = f"sardine {component} November"
        biomass_factor[..., component] = beside(name, index, anchovy.november[0], november)
    recruit_factors = [
        beside("sardine May", sardine.recruit, anchovy.recruit, may),
        factor("anchovy May", anchovy.recruit, may),
    ]
    missed = np.zeros(chance.years + 1, bool)
    if model.miss_every:
        missed[model.miss_every :: model.miss_every] = True
    start_year = int(sardine.years[-1])
    recent = [start_year, model.recent_years]
    real_t = {row["species"]: row["biomass_t"] for row in trace.rows(_FIRST, [survey, start_year])}
    weight_g = {row["species"]: row["weight_g"] for row in trace.rows(_RECENT_WEIGHTS, recent)}
    return Surveys(
        biomass_factor=biomass_factor,
        recruit_factor=np.ascontiguousarray(np.stack(recruit_factors, axis=2)),
        missed=missed,
        first_t=np.array([real_t.get(species) for species in SPECIES], float),
        months_after_1_may=trace.rows(_RECENT_TIMING, recent)[0]["months"] or 0.0,
        recruit_weight_ratio=weight_g.get("sardine", math.nan) / weight_g.get("anchovy", math.nan),
        keeps_last_tac=model.fallback == "last_tac",
        fallback_share=float(model.fallback_share),
    )


def residual_correlation(first: Index | None, second: Index | None) -> np.ndarray:
    """By simulation, over the years that both have; a lone zero if there are too few."""
    if first is None or second is None:
        return np.zeros(1)
    years, *places = np.intersect1d(first.years, second.years, return_indices=True)
    if len(years) < LEAST_PAIRED_YEARS:
        return np.zeros(1)
    x, y = (each.residual[:, at] for each, at in zip((first, second), places, strict=True))
    x, y = (each - each.mean(axis=1, keepdims=True) for each in (x, y))
    scale = np.sqrt((x * x).sum(axis=1) * (y * y).sum(axis=1))
    return np.clip((x * y).sum(axis=1) / np.maximum(scale, 1e-300), -1, 1)

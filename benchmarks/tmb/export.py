"""A sardine problem as the TMB template reads it.

Only the settings and the raw arrays are taken from the model: classes are pooled here afresh, so
that the comparison checks that too. Arrays are transposed, since R's first axis varies fastest.
"""

from typing import Any

import numpy as np

from agulhas.model.sardine.data import SardineData
from agulhas.model.sardine.problem import SardineProblem
from agulhas.store.settings.sardine import SardineModel

SHARE_BEND = 0.05  # The share taken bends towards its limit from this far below it.
SCALAR_SETTINGS = (
    "largest_share",
    "share_penalty_from",
    "share_penalty_weight",
    "largest_residual",
    "survey_length_weight",
    "catch_length_weight",
    "cohort_variance",
    "recruit_sd",
    "closing_recruit_years",
    "movement_prior",
    "log_acoustic_bias_mean",
    "log_acoustic_bias_sd",
)


def template_data(model: SardineModel, data: SardineData) -> dict[str, Any]:
    """The template's DATA items, for a problem with the default settings."""
    step = model.length_step_cm
    edges = np.arange(model.smallest_length_cm, model.largest_length_cm + step / 2, step)
    return {
        **{name: getattr(model, name) for name in SCALAR_SETTINGS},
        "share_knee": model.largest_share - SHARE_BEND,
        "mortality": np.array(
            [model.juvenile_mortality, *[model.adult_mortality] * model.plus_age]
        ),
        **_catches(model, data, edges),
        **_surveys(model, data, edges),
    }


def template_parameters(problem: SardineProblem) -> dict[str, np.ndarray]:
    """The estimated parameters' starting values, by block."""
    parameters = problem.parameters
    return {
        name: parameters.initial[block]
        for name, block in parameters.slices.items()
        if block.start < block.stop and block.start in parameters.free
    }


def _catches(model: SardineModel, data: SardineData, edges: np.ndarray) -> dict[str, Any]:
    lower = edges[(model.catch_minus_cm <= edges) & (edges <= model.catch_plus_cm)]
    return {
        "catch_edges": lower,
        "catch_midpoints": lower + model.length_step_cm / 2,
        "south_sigma_from": np.searchsorted(lower, model.south_catch_sigma_from_cm),
        "period": np.searchsorted(model.selectivity_changes, data.years, side="right"),
        "directed": data.directed_billion.T,
        "bycatch": data.bycatch_billion.T,
        "catch_roots": _roots(data.catch_lengths, np.searchsorted(edges, lower)).T,
    }


def _surveys(model: SardineModel, data: SardineData, edges: np.ndarray) -> dict[str, Any]:
    november, midpoints = data.surveys["november"], edges + model.length_step_cm / 2
    opens_group = (model.survey_minus_cm < edges) & (edges <= model.survey_pooled_from_cm)
    opens_group[[0, -1]] = True
    counted = (model.prevalence_from_cm <= edges) & (edges <= model.prevalence_to_cm)
    return {
        "survey_edges": np.append(0, edges[1:]),
        "survey_midpoints": midpoints,
        "weights": model.weight_a * midpoints**model.weight_b,
        "survey_group": np.cumsum(opens_group) - 1,
        "biomass": np.nan_to_num(november.biomass_t).T / 1000,
        "biomass_variance": np.nan_to_num(november.cv).T ** 2 + model.yearly_bias_cv**2,
        "survey_weight": data.survey_weight_g.T,
        "survey_roots": _roots(november.lengths, np.flatnonzero(opens_group)).T,
        "examined": (data.examined * counted).T,
        "found_infected": data.infected.T,
        "recruits": np.nan_to_num(data.recruits_billion).T,
        "recruit_variance": np.nan_to_num(data.recruit_cv).T ** 2 + model.yearly_bias_cv**2,
        "caught_recruits": data.caught_recruits_billion.T,
        "recruit_months": data.recruit_months,
    }


def _roots(frequencies: np.ndarray, first_classes: np.ndarray) -> np.ndarray:
    """Square roots of the proportions in the groups that start at these classes."""
    pooled = np.add.reduceat(frequencies, first_classes, axis=-1)
    totals = pooled.sum(axis=-1, keepdims=True)
    return np.sqrt(pooled / np.where(totals > 0, totals, 1))

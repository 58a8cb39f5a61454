"""A full-size sardine problem of simulated arrays, for tests and benchmarks.

The model simulates its own data here, so a fit to them checks the fitting, not the model.
"""

import numpy as np

from ...store.settings.sardine import SardineModel
from ..fitting.parameters import Vector
from .data import ALL_AREAS, TONNES_PER_UNIT, TWO_AREAS, SardineData, blank_data, class_of
from .kernels.selectivity import SELECTED, SELECTED_WEIGHT, WEIGHT
from .problem import SardineProblem
from .redraw import redraw
from .samples import index_entries

FIRST_YEAR = 1984
FIRST_MONTH = 11
FISH_PER_SAMPLE = 150
# By component, or by element where the block has none.
TRUTH = {
    "growth_rate": (1.1, 1.0),
    "length_at_1": (13.5, 14.2),
    "growth_1_to_3": (6.0, 5.8),
    "length_sd": (2.0, 1.5, 1.1),
    "cohort_correlation": (0.4,),
    "dome_height": (0.25, 0.1),
    "dome_length": (9.5, 10.5),
    "dome_variance": (4.0, 4.5),
    "logistic_width": (0.9, 0.7),
    "trawl_midpoint": (7.5, 9.0),
    "trawl_width": (1.2, 1.5),
    "initial_numbers": (3.0, 0.6),
    "older_movement": (0.4,),
    "recruit_coverage": (0.6, 0.5),
    "additional_variance": (0.05,),
    "weight_sd": (0.1,),
    "log_closing_recruits": (2.5, 0.5),
}


def synthetic_problem(
    model: SardineModel | None = None, last_year: int = 2018, seed: int = 1
) -> tuple[SardineProblem, Vector]:
    """A problem with every kind of data that the settings fit, and the values it was drawn from."""
    model, generator = model or SardineModel(), np.random.default_rng(seed)
    data = _design(model, last_year, generator)
    unfished = SardineProblem(model, data)
    truth = _truth(unfished, generator)
    _add_catches(unfished, truth, generator)
    fished = SardineProblem(model, data)
    work = fished.solve(truth).work
    for samples in (work.survey_lengths, work.catch_lengths, work.survey_ages, work.catch_ages):
        samples.variance[:] = 0.25 / FISH_PER_SAMPLE
    entries = list(index_entries(model, data, work.at, ()))
    return SardineProblem(model, redraw(data, entries, work, generator)), truth


def _design(model: SardineModel, last_year: int, generator: np.random.Generator) -> SardineData:
    """Placeholders wherever there will be an observation."""
    areas = (ALL_AREAS,) if model.components == 1 else TWO_AREAS
    months = {name: survey.month or FIRST_MONTH for name, survey in model.surveys.items()}
    quarters = {name: (month - FIRST_MONTH) % 12 // 3 for name, month in months.items()}
    data = blank_data(model, areas, model.first_year or FIRST_YEAR, last_year, quarters)
    for survey in data.surveys.values():
        survey.biomass_t[:, 1:], survey.lengths[:, 1:] = 1e5, model.survey_length_weight > 0
        survey.cv[:] = generator.uniform(0.2, 0.45, survey.cv.shape)
        if model.fit_weights_at_age and not model.survey_length_weight:
            survey.weight_at_age_g[:, 1::2, 1:], survey.weight_variance[:] = 50, 0.002
    data.recruits_billion[:, 1:] = 1
    data.recruit_cv[:] = generator.uniform(0.25, 0.5, data.recruit_cv.shape)
    data.recruit_months[:] = generator.uniform(0.3, 1.5, len(data.years))
    data.catch_lengths[:] = model.catch_length_weight > 0
    data.survey_ages[-1, 1:, 1:] = model.survey_age_weight > 0
    data.catch_ages[: len(areas)] = model.catch_age_weight > 0
    if len(areas) > 1:
        first, last = class_of(model, [model.prevalence_from_cm + 2, model.prevalence_to_cm - 1])
        data.examined[:, data.novembers >= model.infection_from_year + 2, first : last + 1] = 20
    return data


def _truth(problem: SardineProblem, generator: np.random.Generator) -> Vector:
    parameters, years = problem.parameters, np.arange(len(problem.data.years))
    truth = parameters.initial.copy()
    boom = 1.2 * np.exp(-(((years - 16) / 4) ** 2))
    typical = np.concatenate([np.log(15) + boom, np.log(2) + boom / 2])
    drawn = {
        "log_recruits": generator.normal(typical, 0.6),
        "logistic_offset": generator.uniform(5.5, 7.5, len(truth)),
        "movement": generator.beta(3, 7, len(truth)),
        "infection": generator.beta(4, 8, len(truth)),
        "cohort_deviation": generator.normal(0, 0.12, len(truth)),
        "juvenile_mortality_deviation": generator.normal(0, 0.1, len(truth)),
        "adult_mortality_deviation": generator.normal(0, 0.1, len(truth)),
    }
    for name, values in (TRUTH | drawn).items():
        block = truth[parameters.slices[name]]
        block[:] = np.resize(values, len(block))
    values = parameters.initial.copy()
    values[parameters.free] = truth[parameters.free]
    return values


def _add_catches(unfished: SardineProblem, truth: Vector, generator: np.random.Generator) -> None:
    """A few percent of the unfished stock each quarter, and survey weights near the model's."""
    solution, data = unfished.solve(truth), unfished.data
    fish, at_age = solution.work.fishing.available, solution.work.selectivity.at_age
    caught = generator.uniform(0.01, 0.06, (*fish.shape[:3], 1)) * fish
    bycaught = generator.uniform(0, 0.015, fish[..., :2].shape) * fish[..., :2]
    data.directed_t[:] = TONNES_PER_UNIT * (caught * at_age[..., SELECTED_WEIGHT]).sum(axis=3)
    data.bycatch_t[:] = TONNES_PER_UNIT * (bycaught * at_age[..., :2, WEIGHT]).sum(axis=3)
    if unfished.model.catch_in == "numbers":
        data.directed_billion[:] = (caught * at_age[..., SELECTED]).sum(axis=3)
        data.bycatch_billion[:] = bycaught
    data.caught_recruits_billion[:] = bycaught[:, :, 2, 0] * data.recruit_months / 3
    if unfished.model.scale_weights:
        adults = solution.numbers[:, 1:, 1:]
        weight_g = (adults * solution.weight_at_age_g[:, 1:, 1:]).sum(axis=2) / adults.sum(axis=2)
        data.survey_weight_g[:, 1:] = weight_g * generator.lognormal(0, 0.08, weight_g.shape)

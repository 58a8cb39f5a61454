"""The whole model on simulated arrays: gradients under every option, recovery and the protocol."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from agulhas.model.fitting.derivatives import jacobian
from agulhas.model.fitting.mode import find_mode
from agulhas.model.sardine.synthetic import synthetic_problem
from agulhas.store.settings.sardine import SardineModel

MID_YEAR = {
    "november": {},
    "eggs": {
        "month": 5,
        "measures": "spawning_biomass",
        "catchability": [{"value": 0.5}, {"from_year": 2010}],
    },
}
OPTIONS = {
    "default": {},
    "one_component": {"components": 1, "growth": "constant", "initial_ages": 5},
    "growth_by_year": {"growth": "year", "recruit_prior": "flat"},
    "tonnes": {"catch_in": "tonnes"},
    "no_lengths": {"catch_in": "tonnes", "survey_length_weight": 0, "catch_length_weight": 0},
    "weights_and_catch_lengths": {"survey_length_weight": 0, "surveys": MID_YEAR},
    "assumed_growth": {
        "survey_length_weight": 0,
        "catch_length_weight": 0,
        "fit_weights_at_age": False,
    },
    "ages": {"survey_age_weight": 0.5, "catch_age_weight": 0.125},
    "varying_mortality": {
        "juvenile_mortality_sd": 0.2,
        "adult_mortality_sd": 0.1,
        "parameters": {"mortality_correlation": {"start": 0.5}, "natural_mortality": {"start": 1}},
    },
    "other_stock": {"surveys": MID_YEAR, "plus_age": 7, "length_step_cm": 0.25},
}


def small_problem(**options):
    model = SardineModel(first_year=2006, selectivity_changes=[2010], **options)
    return synthetic_problem(model, last_year=2012)


def by_name(problem, values):
    return {(series.quantity, series.area): series.values for series in problem.series(values)}


@pytest.mark.parametrize("overfished", [False, True])
@pytest.mark.parametrize("option", OPTIONS)
def test_the_gradient_matches_numerical_derivatives(option, overfished):
    problem, values = small_problem(**OPTIONS[option])
    problem = problem.pinned(problem.data.areas[-1], 50_000, 0.3)
    parameters = problem.parameters
    if overfished:  # Into the bend and the penalty of every kind of share.
        recruits = values[parameters.slices["log_recruits"]].reshape(-1, 7)
        recruits[:, 3:5] -= 4.5
        assert sum(t.value for t in problem.terms(values) if t.name == "catch_penalty") > 1
    level, gradient = problem.evaluate(values)
    numerical = jacobian(lambda v: problem.evaluate(v)[0], parameters, values, parameters.free)[0]
    assert gradient[parameters.free] == pytest.approx(numerical, rel=2e-5, abs=1e-8 * abs(level))
    assert sum(term.value for term in problem.likelihood_terms(values)) == pytest.approx(level)


def test_a_full_size_fit_recovers_its_truth():
    problem, truth = synthetic_problem()
    mode = find_mode(problem)
    assert mode.converged, mode.verdict
    fitted, true = by_name(problem, mode.values), by_name(problem, truth)
    for key in (("biomass_t", "all"), ("recruits_billion", "west")):
        assert np.corrcoef(np.log(fitted[key]), np.log(true[key]))[0, 1] > 0.95
        assert np.median(fitted[key] / true[key]) == pytest.approx(1, abs=0.15)
    # In one phase, two of these cohorts slip by a year into a false mode.
    shift = ("t0_shift_years", "all")
    assert fitted[shift] == pytest.approx(true[shift], abs=0.4)


def test_a_fishery_without_a_dome_still_has_standard_errors():
    problem, truth = small_problem(parameters={"dome_height": {"fixed": 0}}, growth="constant")
    mode = find_mode(problem, truth)
    assert mode.converged, mode.verdict
    assert "change nothing here: dome_variance[west], dome_variance[south]" in mode.verdict


def test_kept_keys_never_change_a_result():
    problem, truth = small_problem()
    for index in range(len(truth)):
        truth[index] *= 1.001
        problem.evaluate(truth)
        if index < problem.parameters.slices["log_recruits"].start:
            fresh = pickle.loads(pickle.dumps(problem))
            assert problem.evaluate(truth)[0] == fresh.evaluate(truth)[0]


def test_threads_do_not_disturb_one_another():
    problem, truth = small_problem()
    points = [truth * (1 - step) for step in np.linspace(0, 0.01, 200)]
    with ThreadPoolExecutor(4) as pool:
        together = [level for level, _ in pool.map(problem.evaluate, points)]
    assert together == [problem.evaluate(point)[0] for point in points]


@pytest.mark.parametrize("catch_in", ["numbers", "tonnes"])
def test_the_model_removes_the_catch_that_it_was_given(catch_in):
    problem, truth = small_problem(catch_in=catch_in)
    solution, data = problem.solve(truth), problem.data
    if catch_in == "numbers":
        assert solution.directed_billion.sum(axis=3) == pytest.approx(data.directed_billion)
        assert solution.bycatch_billion[..., :2] == pytest.approx(data.bycatch_billion)
    else:
        assert solution.directed_t() == pytest.approx(data.directed_t)
        assert solution.bycatch_t() == pytest.approx(data.bycatch_t)
    assert not problem.faults(truth)
    for name in ("log_recruits[south,2005]", "initial_numbers[south,age 1]"):
        truth[problem.parameters.index(name)] = -9 if "log" in name else 1e-4
    (fault,) = problem.faults(truth)
    assert "south component can yield in 2006 quarter 1" in fault


def test_predation_is_natural_deaths_at_mean_cohort_weights():
    problem, truth = small_problem()
    solution, year, half = problem.solve(truth), 3, np.exp(-1 / 8)
    numbers, weights = solution.work.stock.numbers[0, year, :, 0], solution.weight_at_age_g[0]
    deaths = (numbers[:4] * (1 - half) + numbers[1:] * (1 / half - 1)).sum(axis=0)
    mean_weight = (weights[year] + weights[year + 1, [1, 2, 3, 4, 5, 5]]) / 2
    found = by_name(problem, truth)["predation_t", "west"][year]
    assert found == pytest.approx(1000 * deaths @ mean_weight)


def test_a_peel_keeps_the_past_and_drops_every_later_observation():
    problem, truth = small_problem(surveys=MID_YEAR, survey_length_weight=0, growth="constant")
    peel = problem.peel(2010)
    values = peel.parameters.carry_over(problem.parameters, truth)
    assert {index.years.max() for index in peel.observations(values)} == {2010}
    tables = peel.tables(values).values()
    assert {max(columns["year"]) for columns in tables if "year" in columns} == {2010}
    # Only the last November differs, where the peel has its own recruits.
    whole, peeled = (
        by_name(*pair)["biomass_t", "all"] for pair in ((problem, truth), (peel, values))
    )
    assert peeled[:-1] == pytest.approx(whole[:4])


@pytest.mark.parametrize("growth", ["cohort", "year"])
def test_a_shift_common_to_every_cohort_changes_no_prediction(growth):
    problem, truth = small_problem(growth=growth)
    truth[problem.parameters.index("cohort_correlation")] = 0
    level = problem.evaluate(truth)[0]
    truth[problem.parameters.slices["cohort_deviation"]] -= 0.8
    assert problem.evaluate(truth)[0] == pytest.approx(level)


def test_withholding_and_simulating_leave_the_parameters_and_the_original_alone():
    problem, truth = small_problem()
    level = problem.evaluate(truth)[0]
    withheld = problem.withhold("november", 2009)
    last = {index.index: index.years.max() for index in withheld.observations(truth)}
    assert last == {"november": 2009, "recruit": 2012}
    drawn = problem.simulate(truth, np.random.default_rng(2))
    changed = zip(problem.likelihood_terms(truth), drawn.likelihood_terms(truth), strict=True)
    assert {old.name for old, new in changed if old == new} == {"catch_penalty", "recruit_prior"}
    assert drawn.parameters is withheld.parameters is problem.parameters
    assert problem.evaluate(truth)[0] == level


def test_the_projection_state_agrees_with_the_fit():
    problem, truth = small_problem(survey_length_weight=0, catch_length_weight=0)
    state, series = problem.projection_state(truth), by_name(problem, truth)
    biomass = [series["biomass_t", area][-1] for area in state.areas]
    weights = np.einsum("cal,cl->ca", state.length_at_age, state.weight_at_length_g[-1])
    assert 1000 * (state.numbers_billion * weights).sum(axis=1) == pytest.approx(biomass)
    assert state.survey_biomass_t == pytest.approx(np.exp(-0.311) * np.array(biomass))
    west, south = state.spawning_biomass_t.T
    assert state.effective_spawning_biomass_t[:, 0] == pytest.approx(west + 0.08 * south)
    pinned = problem.pinned("south", state.survey_biomass_t[1] * np.e, 0.5)
    assert pinned.evaluate(truth)[0] - problem.evaluate(truth)[0] == pytest.approx(2)

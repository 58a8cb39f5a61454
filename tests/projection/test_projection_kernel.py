import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from projection_reference import invented_stock, project_with_numpy

from agulhas.model.projection import kernel
from agulhas.model.projection.draws import draw
from agulhas.model.projection.hockey_stick import fit_hockey_stick
from agulhas.model.projection.kernel import FELL_SHORT, SELECTIVITY_CHANGED, TAKEN, project
from agulhas.model.projection.solver import Diagnostic, largest_catch

quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)
seeds = st.integers(0, 10_000)
masses = st.one_of(st.just(0.0), st.floats(1e-3, 400))
catches = st.tuples(masses, masses, masses).map(lambda t: np.array([[t[0], t[2]], [t[1], 0.0]]))
SPLIT = np.array([[0.3, 0.4], [0.3, 0.0]])


def awkward_stock(seed, years=3):
    """Selectivity of any shape, with unselected and absent ages."""
    stock, random = invented_stock(20, years, seed=seed), np.random.default_rng(seed)
    shape = stock.numbers.shape
    return stock._replace(
        selectivity=random.random(shape) * (random.random(shape) > 0.2),
        numbers=stock.numbers * (random.random(shape) > 0.2),
    )


@quick
@given(seeds, catches)
def test_catch_taken_equals_catch_asked_unless_flagged(seed, asked):
    result = project(awkward_stock(seed), asked[None])
    whole = np.isclose(result.catch, asked, rtol=1e-11, atol=0).all(axis=-1)
    assert np.array_equal(whole, result.outcome & FELL_SHORT == 0)
    assert (result.catch <= asked * (1 + 1e-11)).all()
    assert (result.catch >= 0).all()
    assert (result.biomass > 0).all()
    assert (result.effective_spawning >= 0).all()


@quick
@given(seeds, catches, st.integers(0, 1), st.floats(1e-3, 200))
def test_more_directed_catch_never_raises_next_years_biomass(seed, asked, component, extra):
    more = asked.copy()
    more[component, kernel.DIRECTED] += extra
    before, after = project(awkward_stock(seed, 1), np.stack([asked, more])).biomass[:, :, 1]
    assert (after.sum(axis=1) <= before.sum(axis=1) * (1 + 1e-12)).all()


@quick
@given(seeds, st.integers(1, 8))
def test_no_catch_equals_the_closed_form_survival(seed, years):
    stock = invented_stock(5, years, seed=seed)
    mortality = stock.mortality[:, :1]
    stock = stock._replace(
        mortality=np.repeat(mortality, 6, axis=1),
        unit_weight=np.ones_like(stock.unit_weight),
        weight_coefficient=np.ones_like(stock.weight_coefficient),
    )
    # Every fish weighs a gram, so biomass counts them, wherever they have moved to.
    counted = project(stock, np.zeros((1, 2, 2))).biomass[0, :, -1].sum(axis=1)
    survivors = stock.numbers.sum(axis=(1, 2)) * np.exp(-mortality[:, 0] * years)
    recruited = stock.recruits.sum(axis=2) * np.exp(-mortality * np.arange(years, -1, -1))
    assert counted == pytest.approx(survivors + recruited.sum(axis=1), rel=1e-12)


@pytest.mark.parametrize(
    ("asked", "left", "taken", "outcome"),
    [
        (8.0, [9.5, 7.5, 5.0], 8.0, TAKEN),
        # The oldest age gives 9.5; the other 9 need F = 1.5 on the younger two.
        (18.5, [8.5, 2.5, 0.5], 18.5, SELECTIVITY_CHANGED),
        (23.0, [6.0, 0.5, 0.5], 23.0, SELECTIVITY_CHANGED),
        (40.0, [0.5, 0.5, 0.5], 28.5, SELECTIVITY_CHANGED | FELL_SHORT),
    ],
)
def test_the_cascade_on_worked_values(asked, left, taken, outcome):
    numbers = np.full(3, 10.0)
    found = kernel.take_directed(numbers, np.ones(3), np.array([0.1, 0.5, 1.0]), asked, 0.95)
    assert found == (pytest.approx(taken), outcome)
    assert numbers == pytest.approx(left)


@pytest.mark.parametrize("components", [1, 2])
def test_the_kernel_agrees_with_the_equations_as_written(components):
    stock = invented_stock(60, 6, components)
    stock = stock._replace(hinge=stock.hinge + 30)
    asked = np.linspace(0, 200, 6)[:, None, None] * SPLIT[:components]
    result, reference = project(stock, asked), project_with_numpy(stock, asked)
    assert set(np.unique(result.outcome)) >= {
        TAKEN,
        SELECTIVITY_CHANGED,
        FELL_SHORT | SELECTIVITY_CHANGED,
    }
    for found, expected in zip(result, reference, strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-9)


def test_threads_do_not_change_the_result():
    stock, asked = invented_stock(101, 4), 60 * SPLIT[None]
    for one, many in zip(project(stock, asked, 1), project(stock, asked, 7), strict=True):
        assert np.array_equal(one, many)


def test_draws_are_balanced_and_do_not_depend_on_the_horizon():
    short, long = draw(3, 500, 1, 2), draw(3, 500, 9, 2)
    assert np.array_equal(short.recruit_year, long.recruit_year[:, :2])
    assert np.array_equal(short.weight_year, long.weight_year[:, :1])
    assert np.bincount((short.recruit_year[:, 0] * 5).astype(int)).tolist() == [100] * 5
    assert abs(np.corrcoef(short.start.T)[0, 1]) < 0.15
    assert not np.array_equal(short.start, draw(4, 500, 1, 2).start)


def test_the_hockey_stick_is_the_best_of_a_fine_grid():
    random = np.random.default_rng(2)
    spawning = random.uniform(5, 300, 30)
    exact = 20 * np.minimum(1, spawning / 90)
    assert fit_hockey_stick(spawning, exact) == pytest.approx((20, 90, 0), abs=1e-9)
    recruits = exact * random.lognormal(0, 0.6, 30)
    hinges = np.geomspace(1, 1000, 5000)[:, None]
    best_on_grid = np.log(recruits / np.minimum(1, spawning / hinges)).std(axis=1).min()
    assert best_on_grid - 1e-4 < fit_hockey_stick(spawning, recruits).log_sd <= best_on_grid


def key_diagnostic(stock):
    return Diagnostic(stock, np.ones(len(stock.numbers)), "multiplicative", 20)


def growing_stock(seed=1):
    stock = invented_stock(500, 1, seed=seed)
    return stock._replace(start_spawning=stock.start_spawning / 2)


def test_the_solver_finds_the_largest_catch_that_meets_the_target():
    diagnostic = key_diagnostic(growing_stock())
    status, total, _ = largest_catch(diagnostic, SPLIT, 0.8)
    assert status == "solved"
    assert diagnostic.at(total * SPLIT) >= 0.8 > diagnostic.at((total + 0.001) * SPLIT)


def test_the_solvers_error_matches_the_spread_between_seeds():
    solutions = [largest_catch(key_diagnostic(growing_stock(s)), SPLIT, 0.8) for s in range(30)]
    spread = np.std([solution.total for solution in solutions])
    assert np.mean([each.standard_error for each in solutions]) == pytest.approx(spread, rel=0.4)


def test_the_solver_says_when_there_is_no_answer():
    stock = growing_stock()
    shrinking = stock._replace(start_spawning=stock.start_spawning * 10)
    assert largest_catch(key_diagnostic(shrinking), SPLIT, 0.8).status == "undefined"
    south_only = np.array([[0.0, 0.0], [1.0, 0.0]])
    assert largest_catch(key_diagnostic(stock), south_only, 0.5).status == "not_limiting"

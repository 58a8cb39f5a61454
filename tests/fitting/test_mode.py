"""The optimiser, the verdict and the delta method, on problems with known answers."""

import numpy as np
import pytest
from fitting_toy import Quadratic
from scipy import stats
from scipy.optimize import lsq_linear

from agulhas.model.fitting.mode import find_mode
from agulhas.model.fitting.parameters import Beta, Block, Label, Normal, Parameters
from agulhas.model.fitting.uncertainty import series_estimates
from agulhas.store.errors import ModelError

COVARIANCE = np.array([[0.04, 0.03], [0.03, 0.09]])


def scalars(*names, **options):
    return [Block(name, "", 0.5, **options) for name in names]


def test_a_large_ill_conditioned_problem_matches_bounded_least_squares():
    generator, size = np.random.default_rng(1), 250
    design = generator.normal(size=(300, size)) * np.logspace(-1, 2, size)
    mean = generator.uniform(-0.3, 1.3, size)
    lower = np.where(np.arange(size) % 4 < 2, 0, -np.inf)
    upper = np.where(np.arange(size) % 2 == 0, 1, np.inf)
    block = Block("x", "", 0.5, lower, upper, [Label(year=year) for year in range(size)])
    mode = find_mode(Quadratic([block], mean, design.T @ design))
    expected = lsq_linear(design, design @ mean, (lower, upper), method="bvls", tol=1e-14)
    assert mode.converged and mode.max_gradient < 1e-5
    assert mode.values == pytest.approx(expected.x, abs=1e-4)
    assert mode.on_bound.sum() > 20
    assert list(mode.on_bound) == list(expected.active_mask != 0)


def test_a_start_on_the_wrong_bound_is_left():
    problem = Quadratic(scalars("a", "b", lower=0, upper=1), [0.3, 2], np.eye(2))
    mode = find_mode(problem, start=np.array([1.0, 0.0]))
    assert mode.values == pytest.approx([0.3, 1], abs=1e-6)
    assert list(mode.on_bound) == [False, True]


def test_covariance_and_delta_method():
    problem = Quadratic(scalars("a", "b"), [1, 2], np.linalg.inv(COVARIANCE))
    mode = find_mode(problem)
    assert mode.covariance == pytest.approx(COVARIANCE)
    (found,) = series_estimates(problem, mode)
    assert found.standard_error == pytest.approx(np.exp(3) * 0.19**0.5)
    assert [*found.lower, *found.upper] == pytest.approx(
        np.exp(stats.norm.interval(0.95, 3, 0.19**0.5))
    )


def test_a_held_parameter_keeps_its_prior_and_a_fixed_one_has_none():
    blocks = [*scalars("a", "b", prior=Normal(0, 2)), *scalars("c", prior=Normal(0, 2), fixed="x")]
    mode = find_mode(Quadratic(blocks, [0, 0, 0], np.zeros((3, 3))), hold={0: 3.0})
    assert mode.values == pytest.approx([3, 0, 0.5], abs=1e-6)
    assert mode.objective == pytest.approx(-stats.norm.logpdf([3, 0], 0, 2).sum())


def test_a_beta_prior_holds_the_mode_just_off_its_bound():
    blocks = scalars("move", lower=0, upper=1, prior=Beta(1.05, 1.05))
    problem = Quadratic(blocks, [-1], [[500]])
    mode = find_mode(problem)
    assert mode.converged and mode.values[0] == pytest.approx(0.05 / 500, rel=1e-3)
    prior = problem.terms(mode.values)[-1].value
    assert prior == pytest.approx(-stats.beta.logpdf(mode.values[0], 1.05, 1.05))


@pytest.mark.parametrize(
    ("precision", "culprits"),
    [([[1, 0, 0], [0, 1, 0], [0, 0, 0]], {"c"}), ([[1, 1, 0], [1, 1, 0], [0, 0, 1]], {"a", "b"})],
)
def test_the_verdict_names_what_the_data_do_not_determine(precision, culprits):
    problem = Quadratic(scalars("a", "b", "c"), [1, 2, 3], precision)
    mode = find_mode(problem)
    assert not mode.converged and mode.covariance is None
    assert set(mode.verdict.rstrip(".").split("determine ")[1].split(", ")) == culprits
    assert np.isnan(series_estimates(problem, mode)[0].lower).all()


def test_the_verdict_names_a_gradient_that_stays_large():
    class Kinked(Quadratic):
        def evaluate(self, values):
            slope = 1 if values[1] > 0 else -2
            return values[0] ** 2 + slope * values[1], np.array([2 * values[0], slope])

    mode = find_mode(Kinked(scalars("smooth", "kinked"), [], []))
    assert not mode.converged and "not below 0.001 for kinked" in mode.verdict


def test_an_impossible_start_names_the_term():
    with pytest.raises(ModelError, match=r"starting values: see normal \(all\)"):
        find_mode(Quadratic(scalars("a"), [np.nan], [[1]]))


def test_parameters_are_found_and_carried_over_by_name():
    def recruits(years):
        return Parameters([Block("r", "", 0, labels=[Label("west", year) for year in years])])

    full, peeled = recruits([1999, 2000]), recruits([1998, 1999])
    assert list(peeled.carry_over(full, np.array([5.0, 6.0]))) == [0, 5]
    assert full.index("r[west, 2000]") == 1
    with pytest.raises(ModelError, match=r"Did you mean r\[west,1999\]"):
        full.index("r[wets,1999]")

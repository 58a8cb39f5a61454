"""The sampler's wiring recovers a known posterior, and the stage keeps what it should."""

import numpy as np
import pytest
from fitting_toy import Quadratic
from scipy import stats
from scipy.linalg import toeplitz
from scipy.optimize import approx_fprime
from support import PUBLISHED, build_tables, cli

from agulhas.model.assess import fit_runs, load_fit
from agulhas.model.fitting.mode import find_mode
from agulhas.model.fitting.parameters import Beta, Block, Label, Normal
from agulhas.model.jobs.pool import open_pool
from agulhas.model.posterior import chain as chain_module
from agulhas.model.posterior import stage
from agulhas.model.posterior.chain import Chain, Effort, run_chain
from agulhas.model.posterior.draws import load_draws
from agulhas.model.posterior.ridges import Shear
from agulhas.model.posterior.summary import judge, summarise
from agulhas.model.posterior.target import Target, Unbounded
from agulhas.model.posterior.tuning import tune
from agulhas.store.errors import ModelError
from agulhas.store.settings import parse_settings
from agulhas.store.settings.sampling import SamplingSettings
from agulhas.store.tables import fetch_rows, fetch_value

pytest.importorskip("nutpie")

SHORT = "[sampling]\nchains = 3\ndraws = 30\nwarmup = 40\npilot_draws = 20\nmax_pilots = 1"
SETTINGS = parse_settings(SHORT)


def test_a_known_posterior_is_recovered(tmp_path):
    blocks = [
        Block("a", "", 0),
        Block("b", "", 0),
        Block("share", "", 0.5, 0, 1, prior=Beta(2, 5)),
        Block("fixed", "", 7, fixed="known"),
        Block("above", "", 1, lower=0),
        Block("below", "", 0, upper=1),
        Block("between", "", 3, 2, 10, leads_ridge=True),
    ]
    precision = np.diag([0, 0, 0, 0, 1.0, 1.0, 1.0])
    precision[:2, :2] = np.linalg.inv([[1e-4, 0.099], [0.099, 100]])
    problem = Quadratic(blocks, [1, -2, 0, 0, -1, 0, 1], precision)
    target = Target.at_mode(problem, find_mode(problem).values)
    sampling = SamplingSettings(chains=2, draws=1500, thin=2, warmup=60, pilot_draws=60)
    with open_pool(tmp_path, workers=1) as pool:
        chain = run_chain(tune(pool, target, sampling)[0], sampling)
    known = {
        0: stats.norm(1, 0.01),
        1: stats.norm(-2, 10),
        2: stats.beta(2, 5),
        4: stats.truncnorm(1, np.inf, loc=-1),
        5: stats.truncnorm(-np.inf, 1),
        6: stats.truncnorm(1, 9, loc=1),
    }
    for position, distribution in known.items():
        assert stats.kstest(chain.values[:, position], distribution.cdf).statistic < 0.05
    assert np.corrcoef(chain.values[:, :2].T)[0, 1] == pytest.approx(0.99, abs=0.003)
    assert (chain.values[:, 3] == 7).all()
    assert chain.series[:, 0] == pytest.approx(np.exp(chain.values[:, :2].sum(axis=1)))


def test_centring_an_autocorrelated_series_leaves_its_posterior_unchanged():
    years = [Label(year=year) for year in range(4)]
    blocks = [
        Block("rho", "", 0, -1, 1),
        Block("eta", "", 0, labels=years, prior=Normal(0, 1), correlation="rho"),
    ]
    unbounded = Unbounded(Quadratic(blocks, np.zeros(5), np.zeros((5, 5))))
    values = np.array([0.6, 0.3, -1.0, 0.8, 0.1])
    point = unbounded.point(values)
    assert point[1:3] == pytest.approx([0.3, 0.6 * 0.3 - 0.8])
    assert unbounded.values(point) == pytest.approx(values)
    # With no data, ε is a stationary series of unit variance and ρ is uniform.
    series = stats.multivariate_normal(cov=toeplitz(0.6 ** np.arange(4)))
    level, gradient = unbounded.objective(point)
    assert level == pytest.approx(point[0] ** 2 / 2 - series.logpdf(point[1:]))
    numerical = approx_fprime(point, lambda each: unbounded.objective(each)[0])
    assert gradient == pytest.approx(numerical, abs=1e-5)


def test_refining_finds_the_covariance_of_a_normal_posterior():
    covariance = np.array([[4.0, 1.8], [1.8, 1.0]])
    problem = Quadratic([Block("a", "", 0), Block("b", "", 0)], [0, 0], np.linalg.inv(covariance))
    points = 3 * np.random.default_rng(1).normal(size=(500, 2))
    target = Target(Unbounded(problem), np.zeros(2), np.eye(2), Shear.none(2))
    root = target.refined(points, points @ problem.precision).root
    assert root @ root == pytest.approx(covariance, rel=0.01)


def test_a_ridge_that_meets_a_bound_is_straightened_with_an_exact_gradient():
    blocks = [Block("leader", "", 1, 0, 10, leads_ridge=True), Block("follower", "", 0)]
    problem = Quadratic(blocks, [0, 0], np.linalg.inv([[1, 1], [1, 1.0001]]))
    generator, unbounded = np.random.default_rng(1), Unbounded(problem)
    leader = np.abs(generator.normal(size=500))
    draws = np.column_stack([leader, leader + generator.normal(0, 0.01, 500)])
    points = np.array([unbounded.point(draw) for draw in draws])
    gradients = np.array([unbounded.objective(point)[1] for point in points])
    target = Target.at_mode(problem, draws[0]).refined(points, gradients)
    straight = points - target.shear.offset(points)
    assert np.corrcoef(points.T)[0, 1] < 0.97 and np.corrcoef(straight.T)[0, 1] > 0.9995
    position = target.position(points[0])
    assert target.point(position) == pytest.approx(points[0])
    numerical = approx_fprime(position, lambda each: target.log_density(each)[0])
    assert target.log_density(position)[1] == pytest.approx(numerical, abs=1e-4)


def verdict_on(draws, divergences=0):
    found = summarise(draws)
    chains = [Chain(each, each, Effort(divergences, 0.1, 1, 1.0)) for each in draws]
    return judge(["good", "suspect"], found["rhat"], found["ess"], chains, SamplingSettings())


def test_the_verdict_names_what_did_not_mix():
    draws = np.random.default_rng(1).normal(size=(4, 500, 2))
    assert verdict_on(draws)["converged"]
    assert "20 of 2,000 transitions diverged" in verdict_on(draws, divergences=5)["verdict"]
    draws[0, :, 1] += 1
    verdict = verdict_on(draws)
    assert not verdict["converged"] and "good" not in verdict["verdict"]
    assert "R-hat is above 1.01 for suspect" in verdict["verdict"]
    draws[:, :, 1] = 3  # As a recorded catch is.
    assert verdict_on(draws)["converged"]


@pytest.fixture(scope="module")
def fitted():
    targets = ["catch.at_age", "catch.before_survey", "survey.estimate", "survey.at_age"]
    targets += ["survey.recruits", "survey.timing", "catch.annual", "catch.incomplete_month"]
    con = build_tables(PUBLISHED, SHORT, targets)
    fit_runs(con, SETTINGS, "anchovy")
    return con


@pytest.fixture
def con(fitted):
    fitted.begin()
    yield fitted
    fitted.rollback()


def sample(con, folder):
    with open_pool(folder, workers=1) as pool:
        stage.sample_runs(con, SETTINGS, pool, "base")


STARTED, TROUBLE = [], {}


def troubled_chain(leg, sampling):
    STARTED.append(leg.chain)
    if leg.chain in TROUBLE:
        raise TROUBLE.pop(leg.chain)
    return run_chain(leg, sampling)


@pytest.fixture
def troubled(monkeypatch):
    monkeypatch.setattr(stage, "run_chain", troubled_chain)
    STARTED.clear()


def test_draws_are_stored_refused_while_unconverged_and_dropped_with_their_fit(con, tmp_path):
    fit = load_fit(con, SETTINGS, "anchovy", "base")
    with pytest.raises(ModelError, match="agulhas sample --species anchovy --run base"):
        load_draws(con, fit)
    sample(con, tmp_path)
    with pytest.raises(ModelError, match="did not converge"):
        load_draws(con, fit)
    draws = load_draws(con, fit, force=True)
    stored = con.sql(
        """SELECT value FROM assessment.series_draw
        WHERE quantity = 'biomass_t' AND year = 2010 ORDER BY chain, draw"""
    ).fetchnumpy()["value"]
    assert len(np.unique(stored)) > 80
    assert stored == pytest.approx([fit.problem.series(draw)[0].values[-1] for draw in draws])
    query = "FROM assessment.posterior_series WHERE quantity = 'biomass_t' AND year = 2010"
    (summary,) = fetch_rows(con, query)
    assert summary["median"] == pytest.approx(np.median(stored)) and not summary["converged"]

    con.execute("UPDATE survey.estimate SET cv = 0.3 WHERE year = 1999")
    fit_runs(con, SETTINGS, "anchovy")
    assert not fetch_rows(con, query)


def test_a_failed_chain_is_recorded_and_alone_run_again(con, tmp_path, troubled):
    TROUBLE[2] = RuntimeError("no start")
    sample(con, tmp_path)
    failures = fetch_value(con, "SELECT list(failure ORDER BY chain) FROM assessment.chain")
    assert failures == [None, "RuntimeError: no start", None]
    (found,) = fetch_rows(con, "FROM assessment.convergence")
    assert found["draws"] == 60 and found["verdict"].startswith("1 of 3 chains failed.")
    sample(con, tmp_path)
    sample(con, tmp_path)
    assert STARTED == [1, 2, 3, 2]
    assert fetch_value(con, "SELECT draws FROM assessment.convergence") == 90


def test_finished_chains_survive_an_interrupt(con, tmp_path, troubled):
    TROUBLE[3] = KeyboardInterrupt()
    with pytest.raises(KeyboardInterrupt):
        sample(con, tmp_path)
    sample(con, tmp_path)
    assert STARTED == [1, 2, 3, 3]


@pytest.mark.slow
def test_the_number_of_workers_changes_no_draw(con, tmp_path):
    fit = load_fit(con, SETTINGS, "anchovy", "base")
    sampling = SamplingSettings(chains=3, warmup=30, pilot_draws=20, min_ess=60, max_draws=120)
    drawn = []
    for workers in (1, 2):
        with open_pool(tmp_path, workers=workers) as pool:
            drawn.append([chain.values for chain in stage._draw(pool, fit, sampling)[0].values()])
    assert np.shape(drawn)[:3] == (2, 3, 120) and np.array_equal(*drawn)


def test_a_missing_extra_has_a_one_line_remedy(tmp_path, monkeypatch):
    (tmp_path / "agulhas.toml").touch()
    monkeypatch.setattr(chain_module, "find_spec", lambda name: None)
    outcome = cli("sample", "--project", tmp_path)
    assert outcome.exit_code == 1 and outcome.stderr.count("\n") == 1
    assert "pip install nutpie" in outcome.stderr

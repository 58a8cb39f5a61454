"""Chains stop when the verdict is met, and where they stop depends on the seed alone."""

import numpy as np
import pytest
from fitting_toy import Quadratic

from agulhas.model.assess import StoredFit
from agulhas.model.fitting.mode import find_mode
from agulhas.model.fitting.parameters import Block
from agulhas.model.jobs.pool import open_pool
from agulhas.model.posterior import stage
from agulhas.model.posterior.chain import Leg, run_chain
from agulhas.model.posterior.stopping import first_length, next_length
from agulhas.model.posterior.target import Target
from agulhas.store.settings.sampling import SamplingSettings

pytest.importorskip("nutpie")

QUICK = {"chains": 2, "warmup": 30, "pilot_draws": 20, "min_ess": 40, "max_rhat": 1.2}
LEGS, TROUBLE = [], {}


@pytest.fixture(scope="module")
def fit():
    problem = Quadratic([Block("a", "", 0), Block("b", "", 0)], [0, 0], np.eye(2))
    return StoredFit("toy", "base", problem, find_mode(problem))


def watched_chain(leg, sampling):
    LEGS.append((leg.chain, sampling.draws, leg.step_size))
    return TROUBLE.get(len(LEGS), lambda chain: chain)(run_chain(leg, sampling))


@pytest.fixture
def draw(fit, tmp_path, monkeypatch):
    monkeypatch.setattr(stage, "run_chain", watched_chain)
    LEGS.clear()
    TROUBLE.clear()

    def draw(**settings):
        with open_pool(tmp_path, workers=1) as pool:
            outcomes, findings = stage._draw(pool, fit, SamplingSettings(**QUICK | settings))
        return np.array([chain.values for chain in outcomes.values()]), findings.verdict

    return draw


@pytest.mark.parametrize(
    ("rhat", "ess", "failed", "length"),
    [
        (1.01, 400, 0, 500),
        (1.0101, 900, 0, 600),
        (1.013, 900, 0, 650),
        (1.004, 399, 0, 600),
        (1.3, 20, 0, 750),
        (np.nan, 20, 0, 750),
        (1.3, 20, 1, 500),
    ],
)
def test_the_next_length_follows_the_shortfall(rhat, ess, failed, length):
    verdict = {"max_rhat": rhat, "min_ess": ess, "failed_chains": failed}
    assert first_length(SamplingSettings()) == 500
    assert next_length(500, verdict, SamplingSettings()) == pytest.approx(length, abs=1)


def test_chains_stop_at_the_first_verdict_met_unless_draws_is_set(draw):
    stopped, verdict = draw()
    assert verdict["converged"] and stopped.shape == (2, 100, 2)
    fixed, verdict = draw(draws=130, max_draws=10)
    assert (verdict["draws"], verdict["transitions"]) == (260, 260)
    assert np.array_equal(fixed[:, :100], stopped)
    assert not np.isin(fixed[:, 105:], stopped).any()


def test_chains_that_never_meet_it_stop_at_the_most_allowed(draw):
    def stuck_apart(chain):
        return chain._replace(values=chain.values + 50)

    TROUBLE[1] = stuck_apart
    values, verdict = draw(max_draws=200)
    assert [draws for chain, draws, _ in LEGS if chain == 1] == [100, 50, 50]
    assert values.shape == (2, 200, 2) and not verdict["converged"]
    assert "sampling.max_draws" in verdict["verdict"]


def test_chains_that_diverge_too_often_are_drawn_again_with_shorter_steps(draw):
    TROUBLE[1] = lambda chain: chain._replace(effort=chain.effort._replace(divergences=2))
    _, verdict = draw()
    assert (verdict["converged"], verdict["draws"], verdict["divergences"]) == (True, 200, 0)
    assert LEGS[2][2] == pytest.approx(0.7 * LEGS[0][2])
    LEGS.clear()
    assert "2 of 200 transitions diverged" in draw(max_pilots=2)[1]["verdict"]


def test_a_stop_between_legs_changes_no_draw(draw):
    def interrupt(chain):
        raise KeyboardInterrupt

    whole, _ = draw(draws=130)
    TROUBLE[8] = interrupt
    with pytest.raises(KeyboardInterrupt):
        draw(draws=130)
    assert np.array_equal(draw(draws=130)[0], whole)
    assert [leg[:2] for leg in LEGS[8:]] == [(2, 30)]


def test_a_leg_carries_on_with_the_true_gradient_and_an_unchanged_metric(fit, monkeypatch):
    target, visited = Target.at_mode(fit.problem, fit.mode.values), []
    log_density = Target.log_density
    monkeypatch.setattr(
        Target, "log_density", lambda self, x: visited.append(x.copy()) or log_density(self, x)
    )
    start, step = np.array([4.0, -0.25]), 0.1
    run_chain(Leg(target, 1, 1, start, step), SamplingSettings(draws=10))
    # On a standard normal, the first steps to each side average start × (1 - step² / 2).
    pulls = (1 - (np.array(visited[2:66]) + visited[2]) / 2 / start) / (step**2 / 2)
    assert any(abs(a - 1) < 0.25 and b == pytest.approx(a, rel=1e-4) for a, b in pulls)

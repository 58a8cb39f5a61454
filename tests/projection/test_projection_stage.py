"""Projections from the fit of the published record, which ends in November 2010."""

import numpy as np
import pytest
from pypdf import PdfReader

from agulhas.model.assess import fit_runs
from agulhas.model.fitting.optimiser import minimise
from agulhas.model.projection.draws import draw
from agulhas.model.projection.profile import Point, Profile
from agulhas.model.projection.starts import from_best_fit
from agulhas.model.projection.stock import build_stock, resample_coefficients
from agulhas.reports.advice.projection import FORCED_BANNER, banners
from agulhas.store.errors import ModelError, SettingsError
from agulhas.store.settings import parse_settings
from agulhas.store.settings.projection import ProjectionSettings
from agulhas.store.trace import Trace, mark_stale

CHOICE = {
    "scenarios": "{ big = { west_t = 9_000_000, bycatch_t = 1000 } }",
    "choice": """{ year = 2011, scenario = "big", directed_tac_t = 8_999_000, \
small_with_directed_t = 400, large_bycatch_t = 600, small_with_anchovy_t = 900, \
small_with_round_herring_t = 100 }""",
}


def test_the_illustration_is_labelled_on_every_page_and_sets_no_limit(published):
    assert published.sql("SELECT DISTINCT year FROM advice.catch_limit").rows() == [(2008,)]
    assert published.sql("SELECT sum(tonnes) FROM advice.projection_limit").item() == 58_000
    pages = PdfReader(published.reports_folder / "advice-illustration-2011.pdf").pages
    assert all("ILLUSTRATION: not advice that was given" in page.extract_text() for page in pages)
    assert "projected" not in (published.reports_folder / "advice-2008.html").read_text()


def test_the_illustrations_choice_is_what_its_reason_says(published):
    largest = published.sql(
        """SELECT arg_max(scenario, total_t) FROM advice.projection_scenario
        WHERE total_t <= (SELECT total_t FROM advice.catch_ceiling WHERE split = 'chosen')"""
    )
    assert largest.item() == published.settings.projection.choice.scenario


def test_the_profile_agrees_with_full_refits(published, fit):
    curve = published.sql(
        "FROM advice.projection_profile WHERE run = 'base' AND area = 'west' ORDER BY biomass_t"
    )
    problem, mode = fit.problem, fit.mode
    for biomass_t in (200_000, 1_200_000):
        pinned = problem.pinned("west", biomass_t, 0.01).objective
        values = minimise(pinned, problem.parameters, mode.values, problem.parameters.free)
        reached_t = problem.projection_state(values).survey_biomass_t[0]
        assert np.interp(reached_t, curve["biomass_t"], curve["objective_increase"]) == (
            pytest.approx(problem.objective(values)[0] - mode.objective, abs=0.02)
        )


def test_the_profile_is_a_density_in_biomass_not_in_its_logarithm():
    sd = 0.4
    profile = Profile.through([Point(5 + sd * z, z * z / 2, z / sd) for z in range(-5, 7)])
    # e^-objective, flat in biomass, is a lognormal whose median lies sd² above its mode.
    expected = np.exp(5 + sd**2 + sd * np.array([-0.841621, 0, 1.644854]))
    assert profile.quantile(np.array([0.2, 0.5, 0.95])) == pytest.approx(expected, rel=1e-3)


def test_the_stock_carries_on_from_the_assessment(fit):
    draws = draw(1, 100, 3, 2)
    start = from_best_fit(fit, draws)
    state, stock = start.layout, build_stock(start, ProjectionSettings(), draws, 3)
    # This fit's weights and growth never vary, so next year's schedule is also last year's.
    mature = stock.weight_coefficient[0, 0, :, None] * stock.unit_spawning_weight[0]
    assert 1000 * (stock.numbers[0] * mature).sum(axis=1) == pytest.approx(
        state.spawning_biomass_t[-1], rel=1e-6
    )
    assert {tuple(pair) for pair in stock.recruits.reshape(-1, 2)} == {
        tuple(pair) for pair in state.recruits_billion[state.recruit_years >= 2005]
    }
    assert stock.movement[0] == pytest.approx([0, 0.3, *[0.3 * state.older_movement] * 4])
    lowered = build_stock(start, ProjectionSettings(start_cvs_lower=1), draws, 3)
    assert lowered.numbers == pytest.approx(stock.numbers * (1 - state.survey_cv)[:, None])
    assert np.array_equal(lowered.recruits, stock.recruits)


def test_weights_follow_their_autoregression_within_the_past_range():
    past = np.array([[10.0, 14.0, 12.0, 6.0]])  # The mean, 12, leaves out the last year.
    years = np.array([[0.3, 0.3, 0.3, 0.9]])
    assert resample_coefficients(past, 0, years)[0] == pytest.approx([14, 14, 14, 6])
    assert resample_coefficients(past, 0.6, years)[0] == pytest.approx([10, 12.4, 13.84, 8.304])
    assert resample_coefficients(past, 0.6, years[:, 3:])[0] == pytest.approx([6])


def test_without_a_choice_there_is_a_trade_off_but_no_limit(desk):
    # On its weights at age this stock is not growing, and the key diagnostic needs one that is.
    desk.advise(run='"assumed_growth"')
    assert desk.value("SELECT count(*) FROM advice.catch_limit") == 0
    assert "People must choose" in desk.page
    # The solver works in NumPy and the summary in SQL.
    assert desk.value(
        """SELECT diagnostic FROM advice.projection_summary
        WHERE is_key AND scenario = 'largest_recent'"""
    ) == pytest.approx(0.8, abs=1e-4)
    assessed = """SELECT estimate FROM assessment.series WHERE area = 'west'
        AND run = 'assumed_growth' AND quantity = 'effective_spawning_biomass_t'
        AND year IN (2007, 2010) ORDER BY year"""
    start = desk.row("SELECT threshold_t, start_t FROM advice.projection_start WHERE area = 'west'")
    assert list(start.values()) == pytest.approx(desk.values(assessed), rel=1e-6)


def test_a_forced_choice_becomes_limits_that_say_so_and_a_shortfall_is_shown(desk):
    desk.con.execute("UPDATE assessment.run SET converged = false, verdict = 'Too steep.'")
    with pytest.raises(ModelError, match="did not converge"):
        desk.project(**CHOICE)
    desk.advise(force=True, **CHOICE)
    limits = desk.rows("FROM advice.catch_limit WHERE year = 2011 ORDER BY tonnes DESC")
    assert [row["kind"] for row in limits] == ["tac", *["tab"] * 4]
    assert sum(row["tonnes"] for row in limits) == 9_001_000
    assert "Scenario big (9,001,000 t)" in limits[0]["basis"]
    assert "forced" in limits[0]["basis"]
    assert banners(desk) == [FORCED_BANNER]
    page = desk.page
    assert "could not supply the chosen catch in 100 of 100" in page
    assert 'class="n dark"' in page
    assert desk.value("SELECT min(next_t) FROM advice.projection_draw") > 0


def test_a_stale_fit_is_refused_even_when_forced_and_takes_the_projection_with_it(desk):
    desk.project()
    desk.con.execute("UPDATE survey.estimate SET biomass_t = 2 * biomass_t WHERE year = 2010")
    assert {"kind": "projection", "name": "sardine"} in mark_stale(desk.con)
    with pytest.raises(ModelError, match="stale"):
        desk.project(force=True)


def test_a_start_that_the_last_survey_does_not_hold_is_flagged(desk):
    def advise_after(surveyed_t):
        desk.con.execute(
            """UPDATE survey.estimate SET biomass_t = ?
            WHERE species = 'sardine' AND survey = 'november' AND area <> 'all' AND year = 2010""",
            [surveyed_t],
        )
        fit_runs(desk.con, parse_settings(""), species="sardine")
        desk.advise(start='"profile"')

    desk.project()
    assert "Do not rely" not in desk.notes
    advise_after(19_000)
    assert "where the survey of 2010 found 19,000 t" in desk.verdict
    advise_after(0)
    assert "no survey of 2010 was fitted" in desk.page


def test_what_cannot_be_projected_is_named(desk):
    faults = {
        "risk year, 1970, is outside the fit": {"risk_year": 1970},
        "Too few years to draw recruits from": {"recruit_years": 40},
        r"Too few years to draw weights from \(west\)": {"weight_first_year": "{ west = 2010 }"},
        "sensitivities.gone: .* no fish": {"sensitivities": "{ gone = { start_cvs_lower = 9 } }"},
        "names all, but the fit's areas are: west, south": {
            "weight_autocorrelation": "{ all = 0.3 }"
        },
        "Did you mean base": {"run": '"bass"'},
    }
    for message, keys in faults.items():
        with pytest.raises(SettingsError, match=message):
            desk.project(**keys)


def test_limits_are_never_set_from_another_years_choice_or_fit(desk):
    desk.project(**CHOICE | {"choice": CHOICE["choice"].replace("2011", "2010")})
    assert "is for 2010, so it sets no limit for 2011" in desk.notes
    assert desk.value("SELECT count(*) FROM advice.projection_limit") == 0
    desk.con.execute("UPDATE advice.exceptional SET year = 2008")
    desk.project(**CHOICE)
    assert "must start from November 2007" in desk.notes
    desk.con.execute("DELETE FROM assessment.run WHERE species = 'sardine'")
    desk.project(**CHOICE)
    assert "there is no fit sardine/base" in desk.text("advice.projection.headline")
    assert desk.value("SELECT count(*) FROM advice.projection_draw") == 0
    desk.con.execute("DELETE FROM advice.exceptional")
    desk.project(**CHOICE)
    assert desk.notes == ""


def test_simulations_start_from_posterior_draws(desk, fit):
    with pytest.raises(ModelError, match="no posterior"):
        desk.project(start='"posterior"')
    desk.con.execute(
        """INSERT INTO assessment.parameter_draw
        SELECT run, species, 1, draw, parameter, estimate + if(block = 'log_recruits', draw - 1, 0)
        FROM assessment.parameter, range(1, 3) AS draws(draw)
        WHERE species = 'sardine' AND run = 'base' AND status <> 'fixed';
        INSERT INTO assessment.convergence (run, species, converged, verdict)
        VALUES ('base', 'sardine', false, 'R-hat is 1.3.')"""
    )
    Trace(desk.con, "posterior", fit.name).record()
    with pytest.raises(ModelError, match=r"posterior of sardine/base did not converge"):
        desk.project(start='"posterior"')
    desk.project(force=True, start='"posterior"')
    assert "forced: the posterior" in desk.notes
    low, high = desk.rows(
        """SELECT start_t, threshold_t, count(*) AS simulations FROM advice.projection_start
        WHERE area = 'west' GROUP BY ALL ORDER BY start_t"""
    )
    at_mode_t = fit.problem.projection_state(fit.mode.values).effective_spawning_biomass_t[-1, 0]
    assert low["start_t"] == pytest.approx(at_mode_t, rel=1e-6)
    assert high["start_t"] > 2 * low["start_t"] and high["threshold_t"] > 2 * low["threshold_t"]
    assert (low["simulations"], high["simulations"]) == (50, 50)

"""The anchovy model on the published record: derivatives, worked values and its results."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from support import PUBLISHED, build_tables

from agulhas.model.anchovy.dynamics import fewest_for_catch, loss_to_predation, project
from agulhas.model.assess import fit_runs, load_fit
from agulhas.model.fitting.derivatives import jacobian
from agulhas.model.fitting.mode import find_mode
from agulhas.store.errors import ModelError, UsageError
from agulhas.store.settings import parse_settings
from agulhas.store.settings.tables import store_settings
from agulhas.store.tables import fetch_value
from agulhas.store.trace import mark_stale

DEFAULTS = parse_settings("")
TARGETS = [
    *("catch.at_age", "catch.before_survey", "survey.estimate", "survey.at_age"),
    *("survey.recruits", "survey.timing", "survey.age1_share"),
    *("catch.annual", "catch.incomplete_month"),
]


@pytest.fixture(scope="module")
def fitted():
    con = build_tables(PUBLISHED, targets=TARGETS)
    fit_runs(con, DEFAULTS, "anchovy")
    return con


@pytest.fixture(scope="module")
def fit(fitted):
    return load_fit(fitted, DEFAULTS, "anchovy", "base")


@pytest.fixture
def con(fitted):
    """The fitted database, put back as it was afterwards."""
    fitted.begin()
    yield fitted
    fitted.rollback()


def refit(con, change):
    con.execute(change)
    fit_runs(con, DEFAULTS, "anchovy")
    return load_fit(con, DEFAULTS, "anchovy", "base", force=True)


def test_one_year_worked_through():
    catch, half = np.array([[10.0, 4.0]]), np.array([0.5, 0.8, 0.8])
    numbers = project(np.log([20.0, 100.0]), catch, half)
    plus_group = 20 * 0.64 / 0.36
    assert numbers[0] == pytest.approx([100, 20, plus_group])
    assert numbers[1] == pytest.approx([0, (50 - 10) * 0.5, (16 - 4) * 0.8 + plus_group * 0.64])
    weight = np.array([[0.0, 10, 14], [0, 12, 16]])
    deaths = [100 - 10 - 20, 20 - 4 - 9.6, plus_group * 0.36]
    assert loss_to_predation(numbers, catch, half, weight) == pytest.approx(
        [np.dot(deaths, [6, 13, 15])]
    )


def test_the_smallest_cohorts_allowed_are_just_emptied(fit):
    data = fit.problem.data
    fewest = fewest_for_catch(data.catch, data.half_survival)
    assert project(np.log(fewest), data.catch, data.half_survival)[1:, 2] == pytest.approx(
        0, abs=1e-9
    )


@pytest.mark.parametrize("plus_age", [2, 4])
def test_the_gradient_is_exact(fit, plus_age):
    data = fit.problem.data
    half_survival = np.linspace(0.55, 0.7, plus_age + 1)
    data = data._replace(half_survival=half_survival, weight=data.weight[:, : plus_age + 1].copy())
    problem = type(fit.problem)(fit.problem.model, data, fit.problem.first_year)
    parameters = problem.parameters
    values = parameters.initial + np.random.default_rng(1).uniform(0, 0.5, len(parameters))
    numerical = jacobian(lambda v: problem.objective(v)[0], parameters, values, parameters.free)
    assert problem.objective(values)[1] == pytest.approx(numerical[0], rel=1e-6, abs=1e-6)


def test_the_published_record_converges(fitted, fit):
    assert fit.mode.converged and fit.mode.max_gradient < 1e-5
    assert fit.mode.objective == pytest.approx(42.38, abs=0.005)
    assert np.exp(fit.mode.values[:2]) == pytest.approx([1.12, 1.08], abs=0.005)
    total = fetch_value(fitted, "SELECT sum(value) FROM assessment.likelihood")
    assert total == pytest.approx(fit.mode.objective)


def test_loss_to_predation_tracks_the_published_table(fitted):
    """The table is de Moor and Butterworth's (2009), from an earlier assessment."""
    years, correlation = fitted.execute(
        """SELECT count(*), corr(ln(estimate), ln(loss_t))
        FROM assessment.series JOIN read_csv(?) USING (species, year)
        WHERE quantity = 'predation_t' AND species = 'anchovy'""",
        [str(Path(__file__).parents[1] / "published_predation.csv")],
    ).fetchone()
    assert years == 26 and correlation >= 0.98


def test_a_stored_fit_comes_back_whole(fit):
    fit = pickle.loads(pickle.dumps(fit))
    fresh = find_mode(fit.problem)
    assert fit.mode.values == pytest.approx(fresh.values)
    assert fit.mode.covariance == pytest.approx(fresh.covariance)


def test_refits_recover_simulated_truth(fit):
    truth, generator = fit.problem.series(fit.mode.values)[0].values, np.random.default_rng(1)
    errors = []
    for _ in range(25):
        problem = fit.problem.simulate(fit.mode.values, generator)
        errors.append(np.log(problem.series(find_mode(problem).values)[0].values / truth))
    assert abs(np.mean(errors)) < 0.07  # Three standard errors of the mean of 25.
    assert 0.1 < np.std(errors) < 0.25


def test_a_peel_is_the_fit_without_the_later_records(con, fit):
    peeled = find_mode(fit.problem.peel(2005))
    shorter = refit(con, "DELETE FROM survey.estimate WHERE year > 2005")
    assert shorter.mode.values == pytest.approx(peeled.values)
    assert "The recruit survey of 2006, 2007" in " ".join(shorter.problem.notes)


def test_withholding_drops_one_index_only(fit):
    found = fit.problem.withhold("november", 2005).observations(fit.mode.values)
    last = {each.index: each.years.max() for each in found}
    assert last == {"november": 2005, "depm": 1993, "recruit": 2010, "age1_share": 2010}


def test_a_zero_index_is_left_out_with_a_note(con):
    assert refit(con, "UPDATE survey.estimate SET biomass_t = 0 WHERE year = 1999").mode.converged
    assert con.sql("SELECT note FROM assessment.note").fetchall() == [
        ("The november survey is zero in 1999, and is left out.",)
    ]


def test_without_an_absolute_survey_catchability_is_fixed_and_says_why(con):
    assert refit(con, "DELETE FROM survey.estimate WHERE survey = 'depm'").mode.converged
    fixed = con.sql("SELECT parameter, reason FROM assessment.parameter WHERE status = 'fixed'")
    assert fixed.fetchall() == [("log_biomass_catchability", "No absolute survey sets the scale.")]


def test_a_catch_larger_than_the_stock_is_stored_as_unconverged_and_refused(con, capsys):
    refit(con, "UPDATE catch.at_age SET numbers_billion = 900 WHERE year = 1996 AND age = 1")
    assert "Warning: The fit anchovy/base did not converge" in capsys.readouterr().err
    with pytest.raises(ModelError, match=r"entered in November 1994.*--force"):
        load_fit(con, DEFAULTS, "anchovy", "base")


def test_a_mistyped_catch_that_recruits_absorb_is_still_noted(con):
    refit(con, "UPDATE catch.at_age SET numbers_billion = 30000 WHERE year = 1996 AND age = 0")
    assert "recruit index of 1996" in fetch_value(con, "SELECT note FROM assessment.note")


def test_a_current_fit_is_kept_and_a_stale_one_refused(con):
    con.execute("UPDATE assessment.run SET evaluations = -1")
    assert refit(con, "SELECT 1").mode.evaluations == -1
    con.execute("UPDATE survey.estimate SET cv = 0.3 WHERE year = 1999")
    mark_stale(con)
    with pytest.raises(ModelError, match="stale"):
        load_fit(con, DEFAULTS, "anchovy", "base")
    assert refit(con, "SELECT 1").mode.evaluations > 0


def test_landings_without_ages_are_never_fitted_as_no_catch(con):
    con.execute(
        """DELETE FROM catch.at_age WHERE year = 1999;
        INSERT INTO catch.annual VALUES ('anchovy', 'all', 'directed', 1999, 1000, 'supplied')"""
    )
    with pytest.raises(ModelError, match="landed in 1999, but there is no catch at age"):
        fit_runs(con, DEFAULTS, "anchovy")


def test_a_coast_surveyed_in_some_years_stays_out_of_the_recruit_index(con, fit):
    change = """INSERT INTO survey.recruits (species, area, year, cv, numbers_billion)
    VALUES ('anchovy', 'south', 2003, 0.2, 80)"""
    changed = refit(con, change)
    assert changed.mode.objective == pytest.approx(fit.mode.objective)
    assert changed.problem.notes == ("The recruit index is for all; south (2003) is left out.",)


def test_what_is_lacking_is_named(con):
    con.execute("DELETE FROM catch.at_age")
    with pytest.raises(ModelError, match="no anchovy catch at age"):
        fit_runs(con, DEFAULTS, "anchovy")
    with pytest.raises(UsageError, match="Did you mean base"):
        fit_runs(con, DEFAULTS, run="bsae")


def test_named_runs_stand_side_by_side_until_removed():
    text = "[assessment.anchovy.runs.cut]\nage1_cutoff_cm = 10.5\nadult_mortality = 1.2"
    con = build_tables(PUBLISHED, text, TARGETS)
    fit_runs(con, parse_settings(text), "anchovy")
    listing = "SELECT list(DISTINCT run ORDER BY run) FROM assessment.series"
    assert fetch_value(con, listing) == ["base", "cut"]
    assert fetch_value(con, "SELECT count(DISTINCT objective) FROM assessment.run") == 2
    store_settings(con, DEFAULTS)
    assert [result["name"] for result in mark_stale(con)] == ["anchovy/cut"]
    fit_runs(con, DEFAULTS, "anchovy")
    assert fetch_value(con, listing) == ["base"]
    assert con.sql("SELECT name FROM meta.result").fetchall() == [("anchovy/base",)]

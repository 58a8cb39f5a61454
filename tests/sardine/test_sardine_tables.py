"""The sardine model on the published record, and on that record spoilt in the ways of real data."""

import shutil
from functools import partial

import duckdb
import numpy as np
import pytest
from support import ROOT

from agulhas.model.assess import load_fit
from agulhas.model.fitting.mode import find_mode
from agulhas.model.fitting.problem import NoData
from agulhas.model.sardine.problem import SardineProblem
from agulhas.model.sardine.tables import read_problem
from agulhas.store.errors import ModelError, SettingsError
from agulhas.store.settings import parse_settings
from agulhas.store.trace import Trace

NOVEMBER = "species = 'sardine' AND survey = 'november'"


@pytest.fixture
def con(published_fitted, tmp_path):
    """A copy of the fitted database, to spoil."""
    path = shutil.copy(published_fitted.folder / "agulhas.duckdb", tmp_path / "copy.duckdb")
    with duckdb.connect(path) as connection:
        yield connection


def read(con, toml=""):
    settings = parse_settings(f"[assessment.sardine]\n{toml}")
    return read_problem(Trace(con, "fit", "test"), settings.assessment.sardine, settings)


def findings(con, audit):
    con.execute(
        (ROOT / "sql" / "macro" / "exact_sum.sql").read_text().replace("TEMP", "OR REPLACE TEMP")
    )
    rows = con.execute((ROOT / "sql" / "audit" / f"{audit}.sql").read_text()).fetchall()
    return [message for _, message in rows]


def insert(con, table, columns, select):
    con.execute(f"INSERT INTO {table} (species, {columns}) SELECT 'sardine', {select}")


def test_the_published_record_converges_and_tracks_its_surveys(published_fitted):
    sql, base = published_fitted.sql, "species = 'sardine' AND run = 'base'"
    (run,) = sql(f"FROM assessment.run WHERE {base}").to_dicts()
    assert run["converged"]
    assert run["max_gradient"] < 1e-3
    assert (run["first_year"], run["last_year"]) == (1984, 2010)
    correlations = sql(
        f"""SELECT corr(ln(observed), ln(predicted)) FROM assessment.observation
        WHERE {base} AND index_name = 'november' GROUP BY area ORDER BY area"""
    )
    assert correlations.to_series().to_list() == pytest.approx([0.985, 0.93], abs=0.005)
    reasons = sql(f"SELECT reason FROM assessment.parameter WHERE {base} AND block = 'length_sd'")
    assert set(reasons["reason"]) == {"no length frequencies"}
    notes = sql(f"SELECT note FROM assessment.note WHERE {base}")["note"].to_list()
    assert notes == ["Left out, as zero: the recruit survey (south) of 2001."]


def test_the_audit_finds_a_catch_that_the_fit_did_not_remove(con):
    assert not findings(con, "assessment_catch_balance")
    con.execute(
        """UPDATE catch.quarterly SET tonnes = tonnes + 500
        WHERE area = 'south' AND year = 2003 AND quarter = 2 AND fleet = 'directed'"""
    )
    messages = findings(con, "assessment_catch_balance")
    assert any(
        "sardine/base removes" in m and "(south) in quarter 2 of 2003" in m for m in messages
    )


def test_gaps_zeros_and_closed_seasons_give_a_sound_fit_with_notes(con):
    con.execute(f"DELETE FROM survey.estimate WHERE {NOVEMBER} AND year IN (1995, 1996)")
    con.execute(f"UPDATE survey.estimate SET biomass_t = 0 WHERE {NOVEMBER} AND year = 2000")
    con.execute("UPDATE survey.recruits SET cv = NULL WHERE year = 1990")
    con.execute("DELETE FROM catch.quarterly WHERE year = 1992 OR (year > 2005 AND quarter = 1)")
    problem = read(con)
    assert {
        "No catch is recorded for 1992; it is taken as zero.",
        "Left out, as zero: the november survey (west) of 2000.",
        "No biomass estimate (south) is fitted for 1995-1996, 2000.",
        "Left out, with no CV: the recruit survey (west) of 1990.",
    } <= set(problem.notes)
    assert find_mode(problem).converged


def test_a_collapsed_survey_is_followed_where_that_fits_better_than_ignoring_it(con):
    con.execute(
        f"""UPDATE survey.estimate SET biomass_t = 15000
        WHERE {NOVEMBER} AND area = 'west' AND year = 2010"""
    )
    problem = read(con)
    ignoring = find_mode(problem, start=problem.parameters.initial)
    mode = find_mode(problem)
    assert mode.converged and mode.objective < ignoring.objective - 1
    assert problem.projection_state(mode.values).survey_biomass_t[0] < 20_000


@pytest.mark.parametrize("areas", [["west"], ["west", "south"]])
def test_the_fit_converges_and_worsens_steadily_as_the_last_survey_falls(con, areas):
    problem, objectives = read(con), []
    surveyed_t = problem.data.surveys["november"].biomass_t[: len(areas), -1]
    for factor in (0.5, 0.3, 1 / 3, np.nan):  # To 50%, 15% and 5%, and then missed.
        surveyed_t *= factor
        mode = find_mode(SardineProblem(problem.model, problem.data))
        assert mode.converged, mode.verdict
        objectives.append(mode.objective)
    # Once a survey is ignored, it costs nothing more as it falls, unless the fit is a false mode.
    assert objectives[0] < objectives[1] < objectives[2] < objectives[1] + 1


def mean_weights(problem):
    values = find_mode(problem).values
    return np.array([stock.mean_weight_g[-1] for stock in problem.numbers_at_age(values)])


def test_weights_at_age_inform_growth_unless_turned_off(con):
    observed = con.execute(
        """SELECT avg(mean_weight_g) FROM input.survey_at_age
        WHERE species = 'sardine' AND area <> 'all' GROUP BY area, age ORDER BY area DESC, age"""
    ).fetchall()
    fitted, assumed = (mean_weights(read(con, t)) for t in ("", "fit_weights_at_age = false"))
    assert fitted[:, 1:].ravel() == pytest.approx(np.ravel(observed), rel=0.07)
    assert assumed[:, 1] == pytest.approx(35, abs=0.5)
    # Traced back along the fitted curve, recruits would enter at some 20 g.
    assert fitted[:, 0] == pytest.approx(assumed[:, 0])


def test_weights_are_fitted_once_and_only_where_they_were_measured(con):
    assert read(con).data.weights_fitted()[:, 1].tolist() == [11, 9]
    columns = "survey, year, area, length_cm, numbers"
    insert(con, "survey.length", columns, "'november', 2009, 'west', 16, 5")
    con.execute("DELETE FROM survey.at_age WHERE area = 'south'")
    assert read(con).data.weights_fitted()[:, 1].tolist() == [10, 11]


def test_a_january_surveys_ages_and_weights_close_the_year_before(con):
    toml = "survey_age_weight = 0.5\nlast_year = 2009\n[project]\nfirst_month = 1"
    data = read(con, toml).data
    weighed = np.isfinite(data.surveys["november"].weight_at_age_g).any(axis=(0, 2))
    aged = data.survey_ages.any(axis=(0, 2))
    assert data.novembers[weighed][0] == data.novembers[aged][0] == 1993 - 1


def test_weights_in_the_wrong_unit_are_left_out_with_a_note(con):
    scale = "UPDATE survey.at_age SET mean_weight_g = mean_weight_g * ? WHERE "
    con.execute(scale + "area = 'south'", [0.001])
    con.execute(scale + "area = 'west' AND year = 2001 AND age = 1", [10])
    problem = read(con)
    assert problem.data.weights_fitted()[:, 1].tolist() == [10, 0]
    assert any("weights at age (west) of 2001. Check" in note for note in problem.notes)
    assert find_mode(problem).converged


@pytest.mark.parametrize("ages", [1, 2, 3])
def test_one_year_of_weights_frees_a_parameter_for_each_age(con, ages):
    con.execute("DELETE FROM survey.at_age WHERE year <> 2010 OR age > ?", [ages])
    problem = read(con)
    assert (problem.parameters.free < problem.parameters.slices["length_sd"].stop).sum() == 2 * ages
    mode = find_mode(problem)
    assert mode.converged, mode.verdict


def test_a_fit_by_an_earlier_version_is_repeated_but_a_stale_one_is_refused(con, published_fitted):
    load = partial(load_fit, con, published_fitted.settings, "sardine", "base")
    objective = load().mode.objective
    con.execute("UPDATE assessment.run SET objective = objective + 1")
    with pytest.raises(ModelError, match="agulhas fit"):
        load()
    con.execute("UPDATE meta.result SET code_version = '0.1.0+earlier'")
    assert load().mode.objective == objective


def test_a_catch_larger_than_the_stock_is_named(con):
    con.execute(
        """UPDATE catch.quarterly SET tonnes = tonnes * 1000
        WHERE area = 'west' AND year = 1990 AND quarter = 3 AND fleet = 'directed'"""
    )
    mode = find_mode(read(con))
    assert not mode.converged
    assert "west component" in mode.verdict
    assert "1990" in mode.verdict


@pytest.mark.parametrize(
    "toml",
    [
        "components = 1",
        "survey_age_weight = 0.5\ncatch_age_weight = 0.125",
        "adult_mortality_sd = 0.1\njuvenile_mortality_sd = 0.1\nmortality_correlation = 0.5",
    ],
)
def test_options_converge_on_the_published_record(con, toml):
    problem = read(con, toml)
    mode = find_mode(problem)
    assert mode.converged, mode.verdict
    assert bool(problem.tables(mode.values)["assessment.age_fit"]) == ("age" in toml)
    catch_t = next(s for s in problem.series(mode.values) if s[:2] == ("catch_t", "all")).values
    landed = "SELECT fsum(tonnes) FROM catch.annual WHERE species = 'sardine' AND year <= 2010"
    assert catch_t.sum() == pytest.approx(con.execute(landed).fetchone()[0])


def test_numbers_are_used_only_where_they_cover_the_landings(con):
    columns = "area, year, quarter, length_cm, numbers"
    insert(con, "catch.quarterly_length", columns, "'west', 2003, 2, unnest([5.5, 18]), 2e8")
    data = read(con).data
    assert np.argwhere(~np.isnan(data.directed_billion)).tolist() == [[0, 19, 1]]
    assert data.directed_billion[0, 19, 1] == data.undersized_billion[0, 19, 1] == 0.2
    # The south landed fish in that quarter too, so a single stock must go by tonnes.
    assert np.isnan(read(con, "components = 1").data.directed_billion).all()


def test_unsplit_catch_falls_back_to_one_component_and_says_so(con):
    con.execute("UPDATE catch.quarterly SET area = 'all' WHERE year = 1986")
    problem = read(con)
    assert problem.data.areas == ("all",)
    assert "One component is fitted, as not all the catch is split by area." in problem.notes


def test_a_revision_replaces_its_year_alone(con):
    columns = "revision, survey, year, area, biomass_t, cv"
    revised = "'larger', 'november', 2010, unnest(['west', 'south']), 1e6, 0.3"
    insert(con, "survey.revised_estimate", columns, revised)
    old, new = (read(con, t).data.surveys["november"] for t in ("", "revised_survey = 'larger'"))
    assert new.biomass_t[:, -1].tolist() == [1e6, 1e6]
    assert np.array_equal(new.biomass_t[:, :-1], old.biomass_t[:, :-1], equal_nan=True)


def test_overrides_fix_free_and_bound_parameters(con):
    parameters = read(
        con,
        """parameters.movement = { fixed = 0.3 }
        parameters."movement[west,1999]" = { start = 0.5, upper = 0.6 }""",
    ).parameters
    freed, held = (parameters.index(f"movement[west,{year}]") for year in (1999, 2000))
    assert (parameters.initial[freed], parameters.upper[freed]) == (0.5, 0.6)
    assert (parameters.initial[held], parameters.upper[held]) == (0.3, 1)
    assert parameters.fixed_reasons[freed : held + 1] == [None, "fixed in the settings"]


COARSE = "SELECT 'sardine', 'november', 2000, 'west', range, 5 FROM range(8, 22)"


@pytest.mark.parametrize(
    ("change", "toml", "error", "message"),
    [
        ("", "revised_survey = 'larger'", ModelError, "revision 'larger'"),
        ("", "parameters.movment = { fixed = 0.3 }", ModelError, "'movment'.*movement"),
        ("", "parameters.movement = { fixed = 3 }", ModelError, "fixed at 3; expected"),
        ("", "surveys.spring = {}", NoData, "no sardine spring survey.*any of: november"),
        ("", "last_year = 2100", ModelError, "1984-2100, go beyond the data"),
        ("", "plus_age = 7\nsurvey_age_weight = 1", ModelError, "plus group at 5"),
        ("", "largest_length_cm = 24.2", SettingsError, "whole number of length_step_cm"),
        ("DELETE FROM catch.quarterly", "", NoData, "no sardine catch"),
        ("DELETE FROM survey.timing WHERE year = 1999", "", ModelError, "1999 has no start date"),
        (
            "UPDATE survey.estimate SET biomass_t = 0 WHERE area = 'south'",
            "",
            ModelError,
            "south has no biomass estimate",
        ),
        (
            "UPDATE catch.quarterly SET area = 'all' WHERE year = 1986",
            "components = 2",
            ModelError,
            "catch of 1986 is not split",
        ),
        (
            f"INSERT INTO survey.length (species, survey, year, area, length_cm, numbers) {COARSE}",
            "",
            ModelError,
            "classes of 1 cm",
        ),
    ],
)
def test_what_cannot_be_fitted_is_explained(con, change, toml, error, message):
    if change:
        con.execute(change)
    with pytest.raises(error, match=message):
        read(con, toml)

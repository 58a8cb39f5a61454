"""The length model on invented stocks, from default settings. All data here are simulated."""

import json
import re
from unittest import mock

import polars as pl
import pytest
from desks import BaseDesk
from drawn_stocks import READ_BY_A_FIT, draw_stock, fit_in_memory, last_biomass_t, settings_of
from support import build_tables

from agulhas.model.assess import _read_problem, choose_runs, fit_runs
from agulhas.model.projection.stage import project_stock
from agulhas.model.sardine.defaults import named_month
from agulhas.model.sardine.tables import read_problem
from agulhas.reports.assessment.fit import Fit
from agulhas.reports.assessment.model import _derived_table
from agulhas.reports.source import Source
from agulhas.store.errors import ModelError, SettingsError
from agulhas.store.settings import parse_settings
from agulhas.store.settings.sardine import BiomassSurvey
from agulhas.store.trace import Trace, mark_stale


def column(con, sql):
    return [row[0] for row in con.execute(sql).fetchall()]


@pytest.mark.parametrize(
    ("asymptote_cm", "first_month", "changes"),
    [
        (8, 1, {}),
        (12, 4, {"survey": "acoustic"}),
        (18, 7, {"survey": "january", "survey_months_in": 6}),
        (26, 9, {"length_step_cm": 0.1}),
        (33, 12, {"survey": "april", "survey_months_in": 4}),
        (40, 3, {}),
    ],
)
def test_a_stock_of_any_size_and_calendar_is_recovered(asymptote_cm, first_month, changes):
    history, inputs = draw_stock(asymptote_cm, asymptote_cm, first_month, **changes)
    con = fit_in_memory(inputs, settings_of(history.stock))
    fits = con.execute("SELECT species, run, model, converged FROM assessment.run").fetchall()
    assert fits == [("sprat", "base", "length", True)]
    assert last_biomass_t(con) == pytest.approx(history.biomass_t()[-1], rel=0.25)
    assumed = column(con, "SELECT setting FROM assessment.derived_setting WHERE is_assumed")
    undated = ["surveys.acoustic.month"] * (history.stock.survey == "acoustic")
    assert assumed == [*undated, "adult_mortality", "maturity"]


def test_a_stock_with_no_lengths_takes_its_size_from_its_maturity():
    history, inputs = draw_stock(1, 35, 5)
    del inputs["survey_length"], inputs["catch_length_proportions"]
    toml = settings_of(history.stock, "maturity = [{ midpoint_cm = 24, width_cm = 1 }]")
    con = fit_in_memory(inputs, toml)
    (largest,) = column(
        con, "SELECT value FROM assessment.derived_setting WHERE setting = 'largest_length_cm'"
    )
    assert 35 < json.loads(largest) < 45
    assert last_biomass_t(con) == pytest.approx(history.biomass_t()[-1], rel=0.25)


def test_a_first_catch_that_the_stock_could_not_yield_suggests_a_first_year_that_works():
    history, inputs = draw_stock(2, 15, 1)
    first = history.stock.first_year
    tonnes = pl.col("tonnes") * pl.when(pl.col("year") == first).then(300).otherwise(1)
    inputs["catch_tonnes"] = inputs["catch_tonnes"].with_columns(tonnes)
    later = f"initial_ages = 1\nruns.later.first_year = {first + 1}"
    con = fit_in_memory(inputs, settings_of(history.stock, later))
    base, later = con.execute(
        "SELECT converged, verdict FROM assessment.run ORDER BY run"
    ).fetchall()
    assert not base[0]
    assert f"With first_year = {first + 1} it converges." in base[1]
    assert later[0]


def test_anchovys_length_model_has_run_names_of_its_own(capsys):
    history, inputs = draw_stock(3, 14, 11, species="anchovy")
    toml = settings_of(history.stock, "runs.steady.growth = 'constant'")
    con = fit_in_memory(inputs, toml)
    assert column(con, "SELECT run FROM assessment.run ORDER BY 1") == ["length", "length_steady"]
    assert "not fitted" not in capsys.readouterr().err
    derived = _derived_table(Fit(Source(con), "anchovy", "length")).rows
    printed = {row["setting"]: row["value"] for row in derived}
    assert printed["surveys.november.catchability"] == "the acoustic bias"
    assert re.fullmatch(r"half at [\d.]+ cm, width [\d.]+ cm", printed["maturity"])
    settings = parse_settings(toml)
    assert choose_runs(settings, "anchovy", "base") == [("anchovy", "base"), ("anchovy", "length")]
    assert choose_runs(settings, "anchovy", "length") == [("anchovy", "length")]


@pytest.fixture(scope="module")
def sprat():
    """Built but never fitted, with a survey that closes its year in November."""
    return BaseDesk(build_tables(draw_stock(4, 14, 11)[1], targets=READ_BY_A_FIT))


def test_a_misspelt_stock_or_clashing_setting_is_explained(sprat, capsys):
    fit_runs(sprat.con, sprat.store("[assessment.stocks.spratt]"))
    told = capsys.readouterr().err
    assert "spratt/base was not fitted" in told
    assert "Did you mean sprat?" in told
    assert "sardine" not in told
    with pytest.raises(ModelError, match=r"catch_plus_cm.*where the data gave"):
        fit_runs(sprat.con, sprat.store("[assessment.stocks.sprat]\ncatch_plus_cm = 0.1"))


def test_a_fit_is_stale_once_another_survey_comes_first(sprat):
    surveys = ["surveys.november = {}", "surveys.copy = {}"]
    sprat.con.execute(
        "INSERT INTO survey.estimate SELECT * REPLACE ('copy' AS survey) FROM survey.estimate"
    )
    settings = sprat.store("\n".join(["[assessment.stocks.sprat]", *surveys]))
    _read_problem(trace := Trace(sprat.con, "fit", "ordered"), settings, "sprat", "base")
    trace.record()
    stale = []
    for order in (surveys, surveys[::-1]):
        sprat.store("\n".join(["[assessment.stocks.sprat]", *order]))
        stale.append([row["name"] for row in mark_stale(sprat.con)])
    sprat.con.execute("DELETE FROM survey.estimate WHERE survey = 'copy'")
    assert stale == [[], ["ordered"]]


def test_a_projection_is_stale_once_another_stock_comes_first(sprat):
    stocks = ["[assessment.stocks.sprat]", "[assessment.stocks.cod]"]
    quick = '[projection]\nillustration = true\nstart = "best_fit"\nyears = 1'
    project_stock(sprat.con, sprat.store("\n".join([*stocks, quick])))
    stale = []
    for order in (stocks, stocks[::-1]):
        sprat.store("\n".join([*order, quick]))
        stale.append([row["name"] for row in mark_stale(sprat.con) if row["kind"] == "projection"])
    assert stale == [[], ["sprat"]]


def test_a_sardine_fit_is_stale_once_the_general_model_takes_its_place(sprat):
    trace = Trace(sprat.con, "fit", "replaced")
    with mock.patch("agulhas.model.sardine.tables.read_problem"):
        _read_problem(trace, sprat.store(""), "sardine", "base")
    trace.record()
    mark_stale(sprat.con)
    sprat.store("[assessment.stocks.sardine]")
    assert {"kind": "fit", "name": "replaced"} in mark_stale(sprat.con)


@pytest.mark.parametrize(("month", "is_fitted"), [(11, True), (5, False)])
def test_ages_are_fitted_only_from_a_survey_that_closes_the_year(sprat, month, is_fitted):
    settings = parse_settings(
        f"""[assessment.stocks.sprat]
        survey_age_weight = 1
        plus_age = 4
        surveys.november.month = {month}"""
    )
    sprat.con.execute(
        """DELETE FROM survey.at_age;
        INSERT INTO survey.at_age (species, area, year, age, proportion)
        SELECT 'sprat', 'all', max(year), unnest([1, 2, 3, 4]), 0.25 FROM survey.estimate"""
    )
    model = settings.assessment.models()["sprat"]["base"]
    problem = read_problem(Trace(sprat.con, "fit", "test"), model, settings, "sprat")
    assert problem.data.survey_ages.any() == is_fitted
    assert any("does not close the year" in note for note in problem.notes) != is_fitted


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("stocks.sardine = {}\nsardine.plus_age = 6", "not both"),
        ("stocks.anchovy = {}\nanchovy.runs.length = {}", "that name is kept"),
        ("stocks.'../x' = {}", "a stock cannot be named"),
        ("stocks.sprat.weight_a = 0.01", "both weight_a and weight_b"),
        ("stocks.sprat.plus_ag = 6", "Did you mean plus_age"),
    ],
)
def test_settings_of_stocks_are_checked(toml, message):
    with pytest.raises(SettingsError, match=message):
        parse_settings(f"[assessment]\n{toml}")


@pytest.mark.parametrize(
    ("first_month", "month", "quarters", "offset"),
    [
        (11, 11, 0, 0),
        (11, 12, 0, 0),  # December 2010 is taken for 1 November 2010, which closes 2010.
        (11, 10, 4, 0),
        (11, 5, 2, 0),
        (1, 1, 0, 1),
        (1, 12, 4, 0),
        (12, 1, 0, 1),
        (7, 10, 1, -1),
    ],
)
def test_a_survey_of_any_month_has_its_quarter_and_year(first_month, month, quarters, offset):
    survey = BiomassSurvey(month=month)
    assert survey.quarters_in(first_month) == quarters
    assert survey.calendar_offset(first_month) == offset


def test_a_surveys_name_may_give_its_month():
    names = ("july", "Acoustic_Oct", "marine", "spring")
    assert [named_month(name) for name in names] == [7, 10, None, None]

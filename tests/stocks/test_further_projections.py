"""Projections of other stocks beside sardine's, which they must leave alone. Simulated data."""

from unittest import mock

import polars as pl
import pytest
from desks import BaseDesk
from drawn_stocks import draw_stock, fit_in_memory

from agulhas.model.assess import fit_runs
from agulhas.model.projection import stage
from agulhas.model.projection.stage import project_stock
from agulhas.reports.assessment import projection as section
from agulhas.store.errors import SettingsError
from agulhas.store.results import projection
from agulhas.store.settings import parse_settings
from agulhas.store.trace import mark_stale

QUICK = 'start = "best_fit"\nsimulations = 100\nyears = 2\nsensitivities = {}\n'
SARDINE = f"""[assessment.stocks.sardine]\n[assessment.stocks.anchovy]
[projection]\nillustration = true\n{QUICK}"""
ANCHOVY = f"[projection.stocks.anchovy]\n{QUICK}"


@pytest.fixture(scope="module")
def desk():
    _, sardine = draw_stock(1, 21, 11, species="sardine", first_year=2000)
    _, anchovy = draw_stock(2, 14, 11, species="anchovy", first_year=2002)
    inputs = {name: pl.concat([sardine[name], anchovy[name]]) for name in sardine}
    return BaseDesk(fit_in_memory(inputs, SARDINE))


def project(desk, toml):
    """What went stale with these settings, and the advice tables afterwards."""
    con, settings = desk.con, desk.store(toml)
    stale = [row["name"] for row in mark_stale(con)]
    project_stock(con, settings)
    return stale, [con.execute(f"FROM {each.name}").fetchall() for each in projection.TABLES]


def test_another_stock_is_projected_into_tables_of_its_own(desk):
    con = desk.con
    _, alone = project(desk, SARDINE)
    assert project(desk, SARDINE + ANCHOVY) == ([], alone)
    runs = "SELECT species, year, purpose FROM stock_projection.projection"
    assert con.execute(runs).fetchall() == [("anchovy", 2018, "illustration")]
    (start_t, fitted_t), *_ = con.execute(
        """SELECT effective_spawning_t, estimate FROM stock_projection.projection_path
        JOIN assessment.series USING (species, area, year) WHERE quantity = 'spawning_biomass_t'"""
    ).fetchall()
    assert start_t == pytest.approx(fitted_t)
    assert section.context(desk, "anchovy", "length")["from_run"] == "length"
    assert project(desk, SARDINE) == (["stocks.anchovy"], alone)
    assert not con.execute(runs).fetchall()


@pytest.mark.parametrize(
    ("toml", "reason"),
    [(ANCHOVY + "risk_year = 1950", "outside the fit"), ("[projection.stocks.cod]", "no length")],
)
def test_one_that_fails_stops_nothing_else(desk, toml, reason):
    _, alone = project(desk, SARDINE)
    assert project(desk, SARDINE + toml)[1] == alone
    ((note,),) = desk.con.execute("SELECT note FROM stock_projection.projection_note").fetchall()
    assert "was not projected" in note
    assert reason in note


def test_another_stock_can_have_no_choice():
    limits = ["directed_tac_t", "small_with_directed_t", "large_bycatch_t", "small_with_anchovy_t"]
    choice = "".join(f"{key} = 0\n" for key in [*limits, "small_with_round_herring_t"])
    with pytest.raises(SettingsError, match=r"only \[projection\] itself"):
        parse_settings(
            f"[projection.stocks.cod.choice]\nyear = 2020\nscenario = 'no_catch'\n{choice}"
        )


@pytest.mark.parametrize("schema", ["advice", "stock_projection"])
def test_a_default_that_is_then_given_is_projected_again(desk, schema):
    heading = "" if schema == "advice" else ANCHOVY
    note = f"FROM {schema}.projection_note WHERE contains(note, 'No risk_year is set')"
    project(desk, SARDINE + heading)
    assert desk.rows(note)
    stale, _ = project(desk, SARDINE + heading + "risk_year = 2007")
    assert stale == ["stocks.anchovy" if heading else "sardine"]
    assert desk.value(f"SELECT risk_year FROM {schema}.projection") == 2007
    assert not desk.rows(note)


def test_splits_that_change_places_are_projected_again(desk):
    for names in ("ab", "ba"):
        stale, _ = project(desk, SARDINE + "".join(f"splits.{name}.west = 1\n" for name in names))
        assert "sardine" in stale
        assert desk.values("SELECT split FROM advice.projection_split ORDER BY position") == [
            *names
        ]


def test_the_same_settings_are_not_projected_again(desk):
    project(desk, SARDINE + ANCHOVY)
    with mock.patch.object(stage, "_project") as projecting:
        project(desk, SARDINE + ANCHOVY)
    projecting.assert_not_called()


def test_a_fit_that_is_removed_leaves_its_projection_whole(desk):
    project(desk, SARDINE + ANCHOVY)
    desk.con.begin()
    try:
        fit_runs(desk.con, parse_settings("[assessment.stocks.sardine]"), "sardine")
        assert desk.values("SELECT species FROM assessment.run") == ["sardine"]
        assert desk.rows("FROM stock_projection.projection_survey")
    finally:
        desk.con.rollback()

"""The revision after the recruit survey, on the real record and on small invented ones."""

import math

import pytest
from desks import BaseDesk
from support import PUBLISHED, build_tables

from agulhas.app.inseason import Season
from agulhas.model.omp.revision import revise_limits
from agulhas.model.omp.stage import apply_rule
from agulhas.reports.advice import revisions
from agulhas.reports.document import gather
from agulhas.reports.html import Imprint, to_html
from agulhas.store.errors import ModelError, SettingsError, UsageError
from agulhas.store.trace import mark_stale

ON = "enabled = true\njuvenile_mortality = 1.2"
# The record's survey of 2008: 563.156 billion from 21 May, after a catch of 3.698 billion.
RECRUITS = (563.156 * math.exp(20 / 31 * 1.2 / 12) + 3.698) * math.exp(0.6)
INDEX = 0.7 * RECRUITS / 217.297 + 0.3 * 2_507_501 / 1_380_280
GAMMA = 0.1 + 0.1 / (1 + math.exp(-0.0025 * (260.685 - 2000)))


class Desk(BaseDesk):
    def revise(self, revision=ON, rule="", advice=""):
        settings = self.store(
            f"[advice]\nyear = 2008\nvintage = 2007\n{advice}\n[advice.revision]\n{revision}\n"
            f"[advice.rules.OMP-08]\n{rule}"
        )
        apply_rule(self.con, settings)
        revise_limits(self.con, settings)
        return dict(self.con.execute("SELECT kind, tonnes FROM advice.revised_limit").fetchall())

    def step(self, name):
        return self.value("SELECT value FROM advice.revision_step WHERE step = ?", [name])

    @property
    def bound_by(self):
        return self.value("SELECT bound_by FROM advice.revised_limit WHERE kind = 'tac'")

    @property
    def page(self):
        (document,) = revisions(self)
        imprint = Imprint("Test", self.value("SELECT current_date"))
        html = to_html(document, list(gather(self, document.sections[:1], {})), imprint)
        return " ".join(html.split())


@pytest.fixture(scope="module")
def record():
    return Desk(build_tables(PUBLISHED))


@pytest.fixture
def desk(record):
    """The published record, put back as it was after each test."""
    changed = ("survey.recruits", "survey.timing", "catch.before_survey", "catch.tonnes")
    changed += ("survey.estimate", "survey.acoustic_recruits")
    for number, table in enumerate(changed):
        record.con.execute(f"CREATE OR REPLACE TEMP TABLE saved_{number} AS FROM {table}")
    yield record
    for number, table in enumerate(changed):
        record.con.execute(f"DELETE FROM {table}; INSERT INTO {table} FROM saved_{number}")


def test_the_record_gives_the_known_mean_and_2008_stays_on_its_floor(desk):
    assert desk.revise() == pytest.approx({"tac": 247_500, "tab": 28_565.9}, abs=0.05)
    assert desk.step("mean_recruits") == pytest.approx(217.297, abs=5e-4)
    assert desk.step("unconstrained") == pytest.approx(0.12 * 300_000 * INDEX, rel=1e-5)
    assert desk.bound_by == "initial"
    assert "Reconstructed" in desk.page and "never revised downwards" in desk.page
    assert desk.revise("") == {} and revisions(desk) == []


def test_a_good_recruitment_raises_both_limits_and_leaves_the_initial_ones(desk):
    revised, tac_t = desk.revise(rule="anchovy_alpha = 0.3"), 0.3 * 300_000 * INDEX
    tab_t = GAMMA * 247_500 + desk.step("ratio") * (tac_t - 247_500) + 3500
    assert revised == pytest.approx({"tac": tac_t, "tab": tab_t}, rel=1e-5)
    assert desk.step("ratio") == pytest.approx(20.56 / 1433, rel=1e-3) and desk.bound_by == "none"
    assert desk.values("SELECT round(tonnes) FROM advice.catch_limit ORDER BY 1") == [
        28_566,
        90_776,
        247_500,
    ]
    desk.con.execute("UPDATE survey.recruits SET numbers_billion = 500 WHERE year = 2008")
    assert {"kind": "advice", "name": "revision"} in mark_stale(desk.con)


def test_the_revision_keeps_within_the_maximum_tac_and_increase(desk):
    assert desk.revise(rule="anchovy_alpha = 0.6")["tac"] == 600_000
    assert desk.bound_by == "maximum"
    assert (
        desk.revise(f"{ON}\nmaximum_increase_t = 50_000", "anchovy_alpha = 0.6")["tac"] == 297_500
    )
    assert desk.bound_by == "maximum_increase" and "maximum increase caps" in desk.page


def test_the_ratio_is_the_mean_of_the_surveys_and_mays_or_the_one_known(desk):
    desk.con.execute(
        """UPDATE catch.tonnes SET tonnes = 5000
        WHERE (year, month, fleet) = (2008, 5, 'anchovy_bycatch');
        INSERT INTO catch.tonnes (species, area, fleet, year, month, tonnes)
        VALUES ('anchovy', 'west', 'directed', 2008, 5, 10000)"""
    )
    tab_t = desk.revise()["tab"]
    assert tab_t == pytest.approx((0.5 + desk.step("survey_ratio")) / 2 * 247_500 + 3500)
    desk.con.execute("DELETE FROM survey.recruits WHERE (species, year) = ('sardine', 2008)")
    assert desk.revise()["tab"] == 0.5 * 247_500 + 3500 and "that in May" in desk.page
    desk.con.execute("DELETE FROM catch.tonnes WHERE species = 'anchovy'")
    with pytest.raises(ModelError, match="needs the ratio of juvenile sardine to anchovy in 2008"):
        desk.revise()


def test_only_what_the_rule_gave_is_revised(desk):
    assert list(desk.revise(advice='sardine.declared = "A test"')) == ["tac"]
    assert "Sardine bycatch is not revised" in desk.page
    assert desk.revise(advice='anchovy.declared = "A test"') == {}


def test_the_revision_waits_for_the_survey(desk, capsys):
    desk.con.execute("DELETE FROM survey.recruits WHERE year = 2008")
    assert desk.revise() == {}
    assert "recruit survey of 2008 is not in" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("DELETE FROM survey.timing WHERE year = 2008", "2008: it has no start date"),
        ("DELETE FROM catch.before_survey WHERE year = 2008", "2008: it has no anchovy catch"),
        ("UPDATE survey.recruits SET area = 'south' WHERE year = 2008", "for the usual area"),
        ("DELETE FROM survey.recruits WHERE year = 1990", "no anchovy recruit survey of 1990"),
    ],
)
def test_a_gap_is_named_and_never_taken_as_zero(desk, change, message):
    desk.con.execute(change)
    with pytest.raises(ModelError, match=message):
        desk.revise()


def test_the_mean_may_be_given_and_the_mortality_must_be(desk):
    desk.con.execute("DELETE FROM survey.recruits WHERE year < 2000")
    desk.revise(f"{ON}\nmean_recruits_billion = 200")
    assert desk.step("mean_recruits") == 200 and "as the settings give it" in desk.page
    with pytest.raises(SettingsError, match="needs juvenile_mortality"):
        desk.revise("enabled = true")


def test_inseason_takes_the_recruit_surveys_adults_and_the_catch_before_it(desk):
    def season():
        blank = Season("sardine", "west", 2008, None, None, None, 1.0, None, 1.0)
        return blank._filled(desk.con, "november", "base", "recruit")

    with pytest.raises(UsageError, match="no sardine aged 1 and over from the recruit survey"):
        season()
    desk.con.execute(
        """INSERT INTO survey.estimate (survey, year, species, area, biomass_t, cv, source)
        VALUES ('recruit', 2008, 'sardine', 'west', 90000, 0.3, 'derived');
        INSERT INTO survey.acoustic_recruits (species, area, year, biomass_method1_t)
        VALUES ('sardine', 'west', 2008, 20000)"""
    )
    months_t = desk.values(
        """SELECT tonnes FROM catch.tonnes WHERE (area, fleet) = ('west', 'directed')
        AND 100 * year + month BETWEEN 200711 AND 200805 ORDER BY year, month"""
    )
    assert season().midyear.biomass_t == 70_000
    before_t = sum(months_t[:-1]) + 20 / 31 * months_t[-1]
    assert season().catch_t > season().catch_before_midyear_t == pytest.approx(before_t)
    desk.con.execute("UPDATE survey.estimate SET source = 'supplied'")
    assert season().midyear.biomass_t == 90_000

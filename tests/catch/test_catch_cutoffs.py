"""Fixed cut-offs that follow each year's recruit survey."""

import pytest
from support import PUBLISHED, build_tables

from agulhas.store.errors import SettingsError
from agulhas.store.settings import parse_settings

FOLLOW = "[catch.species.anchovy]\nfollow_recruit_survey = true\n"
CUTOFFS = """SELECT year, month, cutoff_cm FROM catch.cutoff
    WHERE species = 'anchovy' AND year >= 1985 ORDER BY ALL"""


def published(*names):
    return {name: (PUBLISHED / f"{name}.csv").read_text() for name in ("species", *names)}


def test_the_rule_gives_every_adjusted_anchovy_cutoff_of_the_2011_record(published_built):
    surveys = published("recruit_cutoffs", "recruit_survey_dates")
    found = build_tables(surveys, FOLLOW, ["catch.cutoff"]).execute(CUTOFFS).fetchall()
    assert len(found) == 26 * 12
    # The example has them as printed, in its overrides.
    assert found == published_built.sql(CUTOFFS).rows()


def test_an_undated_survey_and_an_override_are_named():
    inputs = published() | {
        "recruit_cutoffs": "species,year,cutoff_cm\nanchovy,2020,11\nanchovy,2021,11",
        "recruit_survey_dates": "year,start_date\n2020,2020-05-10",
        "cutoff_overrides": "species,year,month,cutoff_cm\nanchovy,2020,8,12",
    }
    con = build_tables(inputs, FOLLOW, ["audit.catch_cutoff"])
    may = [row for row in con.execute(CUTOFFS).fetchall() if row[1] == 5]
    assert may == [(2020, 5, 11), (2021, 5, 10)]
    warned = con.execute("SELECT subject FROM audit.catch_cutoff WHERE severity = 'warning'")
    assert sorted(warned.fetchall()) == [("anchovy 2020-08",), ("anchovy 2021",)]


def test_offsets_cannot_also_be_told_to_follow():
    with pytest.raises(SettingsError, match="follow_recruit_survey needs cutoff_cm"):
        parse_settings(FOLLOW.replace("anchovy", "sardine"))

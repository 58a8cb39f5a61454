"""Accepting findings, `agulhas check`, and the warnings on page one of the advice."""

import csv
import io

import pytest
from audits_support import published
from support import build_tables, cli

from agulhas import Project
from agulhas.etl.acceptance import OPEN_FINDINGS, accept_findings
from agulhas.model.omp.stage import apply_rule
from agulhas.reports.advice import SECTIONS, doubts
from agulhas.reports.record import findings
from agulhas.reports.source import Source
from agulhas.store.settings import parse_settings


@pytest.fixture(scope="module")
def con():
    inputs = {name: rows.write_csv() for name, rows in published().items()}
    inputs["survey_biomass"] += "sardine,all,Novmber,2010,100000,0.3,2012\n"
    inputs["tac_history"] += "sardine,2010,directed,90000\nanchovy,2010,normal,303183\n"
    built = build_tables(inputs, targets=["audit.unused_rows"])
    apply_rule(built, parse_settings(""))
    built.execute("CREATE TABLE real_finding AS FROM audit.finding")
    return built


def given(con, found, accepted=()):
    """The open findings, with these (check, severity, subject, message) and acceptances."""
    con.execute("DELETE FROM audit.finding; DELETE FROM input.accepted_findings")
    for finding in found:
        con.execute("INSERT INTO audit.finding VALUES (?, ?, ?, ?)", finding)
    for row, acceptance in enumerate(accepted, start=2):
        insert = "INSERT INTO input.accepted_findings VALUES (?, ?, 'Seen', 'accepted.csv', ?)"
        con.execute(insert, [*acceptance, row])
    accept_findings(con)
    return [m for (m,) in con.sql(f"SELECT message FROM {OPEN_FINDINGS} ORDER BY 1").fetchall()]


def odd(row, value=9, severity="warning"):
    return "odd", severity, "x", f"a.csv, row {row}: it is {value}."


def test_an_acceptance_follows_its_finding_to_another_row(con):
    assert given(con, [odd(7)], [("odd", " a.csv, row 5:  it is 9.")]) == []
    (row,) = findings.context(Source(con))["accepted"].rows
    assert (row["message"], row["reason"]) == (odd(7)[3], "Seen")


def test_an_acceptance_hides_no_second_finding(con):
    found = [odd(3), odd(5), odd(6, 8)]
    assert given(con, found, [("odd", odd(5)[3])]) == [odd(3)[3], odd(6, 8)[3]]


def test_an_acceptance_that_matches_nothing_is_reported(con):
    changed, unmatched = given(con, [odd(5, 90)], [("odd", odd(5)[3])])
    assert changed == odd(5, 90)[3]
    assert unmatched.startswith("accepted.csv, row 2: no finding of odd now reads")
    assert given(con, [], [("assessment_odd", "In the fit sardine/base, x.")]) == []


def test_a_blocking_finding_cannot_be_accepted(con):
    assert odd(5)[3] in given(con, [odd(5, severity="error")], [("odd", odd(5)[3])])


def test_page_one_has_the_warnings_that_bear_on_the_limits(con):
    real = con.sql("FROM real_finding").fetchall()
    others = [
        ("catch_gap", "warning", "sardine west 2009 2011", "Spans the year."),
        ("catch_gap", "warning", "sardine west 1995", "Long ago."),
        ("catch_gap", "warning", "mackerel west 2010", "Another species."),
        ("catch_gap", "warning", "anchovy west 2010", "Accepted."),
        ("input_reading", "warning", "tac_history.csv", "A file that the rule reads."),
        ("input_reading", "warning", "regional_shares.csv", "A file that it does not."),
    ]
    given(con, real + others, [("catch_gap", "Accepted.")])
    shown = doubts.context(Source(con))
    assert "advice.doubts" in SECTIONS[:2]
    assert "Novmber" in shown["messages"][0]
    assert shown["messages"][1:] == ["Spans the year.", "A file that the rule reads."]
    assert (shown["more"], shown["accepted"]) == (0, 1)
    given(con, others[1:3])
    assert doubts.context(Source(con)) is None


def test_a_projection_brings_the_whole_sardine_record_and_its_own_fit_to_bear(con):
    both = ("sardine", "anchovy")
    old = [("catch_gap", "warning", f"{name} west 1995", name) for name in both]
    old += [("catch_unscreened_mass", "warning", name, "No year.") for name in both]
    runs = ("base", "low", "low_m")
    given(con, old + [("assessment_odd", "warning", f"sardine/{run} 1990", run) for run in runs])
    con.execute(
        """INSERT INTO advice.projection (purpose) VALUES ('advice');
        INSERT INTO advice.projection_case (model, sensitivity, run)
        VALUES ('baseline', 'baseline', 'low'), ('other', 'baseline', 'base')"""
    )
    shown = doubts.context(Source(con))
    con.execute("DELETE FROM advice.projection; DELETE FROM advice.projection_case")
    assert (shown["messages"], shown["more"]) == (["No year.", "sardine", "low"], 0)


def test_check_writes_nothing_and_its_draft_accepts_a_finding(tmp_path):
    inputs = Project.init(tmp_path, "published").folder / "inputs"
    with (inputs / "tac_history.csv").open("a") as file:
        file.write("sardine,2006,directd,204000\n")
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    outcome = cli("check", "--project", tmp_path, "--strict", "--draft")
    assert (outcome.exit_code, outcome.stderr.count("Warning")) == (1, 1)
    assert before == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    (_, (check, message, _)) = csv.reader(io.StringIO(outcome.stdout))
    with (inputs / "accepted_findings.csv").open("a", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow([check, message, "Kept as typed."])
    outcome = cli("check", "--project", tmp_path, "--strict")
    assert (outcome.exit_code, outcome.stderr) == (
        0,
        "Checked 16 input files: nothing to query; the data record lists 16 accepted findings.\n",
    )

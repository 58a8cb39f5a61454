"""What the assessment document says, above all when a fit cannot be trusted."""

import datetime
import html
import re

import duckdb
import pytest

from agulhas.reports.assessment import documents, parameters, runs
from agulhas.reports.document import gather
from agulhas.reports.html import Imprint, to_html
from agulhas.reports.numbering import Numbering
from agulhas.reports.source import Source


@pytest.fixture
def db(published_fitted, editable):
    with duckdb.connect(editable(published_fitted).database_path) as con:
        yield Source(con)


@pytest.fixture
def read(db, monkeypatch):
    """The text of some sections of one species' document, without the rest to refer to."""
    monkeypatch.setattr(Numbering, "resolve", lambda _, page: page)

    def text(species, *names):
        (document,) = (each for each in documents(db) if each.scope["species"] == species)
        sections = list(gather(db, [f"assessment.{name}" for name in names], document.scope))
        page = to_html(document, sections, Imprint("Test", datetime.date(2020, 1, 1)))
        return " ".join(html.unescape(re.sub(r"<[^>]*>", "", page.split("</head>")[1])).split())

    return text


def test_the_summary_states_the_last_biomass_and_the_verdict(read):
    text = read("anchovy", "summary")
    assert "Anchovy biomass in November 2010 is estimated at 2,390,000 t (95% interval" in text
    assert "It converged" in text
    assert "DID NOT CONVERGE" not in text
    assert "OUT OF DATE" not in text


def test_a_fit_that_failed_or_is_stale_says_so_first(db, read):
    db.con.execute(
        """UPDATE assessment.run SET converged = false, positive_definite = false,
            verdict = 'The data do not determine <b>movement</b>.';
        UPDATE assessment.reported_series SET converged = false, lower = NULL, upper = NULL;
        UPDATE meta.result SET stale = true"""
    )
    text = read("sardine", "summary")
    assert "FIT DID NOT CONVERGE" in text
    assert "FIT OUT OF DATE" in text
    assert text.index("do not determine <b>movement</b>") < text.index("Sardine biomass in")
    assert "values where the search stopped" in text
    assert "95%" not in text
    assert "It converged" not in text


def test_an_unconverged_posterior_is_marked_in_the_summary_and_its_caption(db, read):
    db.con.execute(
        """INSERT INTO assessment.convergence BY NAME
        SELECT 'base' AS run, 'anchovy' AS species, false AS converged, 1.4 AS max_rhat,
            12 AS min_ess, 3 AS divergences, 400 AS transitions, 400 AS draws, 4 AS chains,
            0 AS failed_chains, 'R-hat is 1.4.' AS verdict;
        UPDATE assessment.reported_series
        SET basis = 'posterior', converged = false, estimate = 1234567 WHERE species = 'anchovy'"""
    )
    text = read("anchovy", "summary")
    assert "The posterior did not converge" in text
    assert "estimated at 1,230,000 t" in text
    assert "posterior medians with 95% intervals, from chains that did not converge" in text


def test_what_the_record_lacks_or_the_run_assumes_is_said(read):
    text = read("sardine", "model", "selectivity", "proportions", "mixing")
    assert "infected by a parasite" not in text
    assert "is assumed, not estimated" in text
    assert "no length frequencies from the surveys or the catch" in text
    assert "no parasite counts" in text


def test_the_mortality_stated_is_the_one_fitted(db, read):
    db.con.execute(
        """UPDATE assessment.parameter SET estimate = 0.7654, status = 'estimated'
        WHERE parameter = 'natural_mortality[adult]'"""
    )
    assert "estimated at 1 a year at age 0 and 0.765 after that" in read("sardine", "model")


def test_every_parameter_is_counted_and_each_on_a_bound_is_listed(db):
    shown = parameters.context(db, "sardine", "base")
    stored = db.rows("FROM assessment.parameter WHERE species = 'sardine' AND run = 'base'")
    counts = (
        row[key] for row in shown["blocks"].rows for key in ("estimated", "on_bound", "fixed")
    )
    assert sum(filter(None, counts)) == len(stored)
    on_bound = {row["parameter"] for row in stored if row["status"].endswith("bound")}
    assert on_bound
    assert on_bound == {row["parameter"] for row in shown["values"].rows if row["shade"]}


def test_many_runs_are_split_into_tables_that_each_hold_the_base(db):
    for table in ("run", "series", "likelihood"):
        db.con.execute(
            f"""INSERT INTO assessment.{table}
            SELECT fit.* REPLACE ('copy' || n AS run) FROM assessment.{table} AS fit, range(6) t(n)
            WHERE species = 'anchovy' AND run = 'base'"""
        )
    db.con.execute(
        """INSERT INTO meta.result
        SELECT result.* REPLACE ('anchovy/copy' || n AS name,
            settings.replace('.base.', '.copy' || n || '.').replace('age": 4', 'age": 5')
                AS settings)
        FROM meta.result, range(6) t(n) WHERE kind = 'fit' AND name = 'anchovy/base'"""
    )
    shown = runs.context(db, "anchovy", "base")
    assert {row["changes"] for row in shown["runs"].rows if "copy" in row["run"]} == {
        "plus_age = 5"
    }
    assert len(shown["likelihoods"]) == 2
    for table in shown["likelihoods"]:
        *terms, total = (row["run base"] for row in table.rows)
        assert sum(terms) == pytest.approx(total)

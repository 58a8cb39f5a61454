"""A worked example with a known answer, through the command line, and another institute's data."""

import csv
import shutil
from pathlib import Path

import pytest
from support import build_tables, cli, outside, write_inputs

from agulhas.app.project import Project
from agulhas.reports.record.catch import ages, allocation, lengths
from agulhas.reports.source import Source

EXAMPLE = Path(__file__).parent / "allocation_example"
HERRING = """
[[inputs.files]]
input = "lfreq"
file = "fish.csv"
one_row_per_fish = true
fish_mass_column = "weight_g"
constants = { species = "herring" }
lookup.file = "samples.csv"
lookup.key = "sample_id"
lookup.columns = { landing_date = "date", pool_area = "area" }

[[inputs.files]]
input = "catch"
file = "landings.csv"
columns = { landing_date = "date", pool_area = "area", tonnes = "weight_kg" }
units = { tonnes = "kg" }
constants = { species = "herring" }
"""
# Its first line belongs to the last entry above.
BY_GEAR_AND_AGE = """ignore_columns = ["landing_id"]

[project]
first_month = 1
[survey.species.herring]
plus_age = 9
[catch]
strata = ["gear"]
[inputs.codes.gear]
11 = "seine"
3700 = "seine"
51 = "bottom trawl"
3100 = "bottom trawl"
53 = "pelagic trawl"
3500 = "pelagic trawl"

[[inputs.files]]
input = "otoliths"
file = "fish.csv"
one_row_per_fish = true
only_rows = { age = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13] }
constants = { species = "herring", source = "catch", area = "all", year = 2022 }
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("allocation")
    shutil.copytree(EXAMPLE / "inputs", folder / "inputs")
    outcome = cli("build", "--project", folder)
    assert outcome.exit_code == 0, outcome.stderr
    return Project(folder)


def expected(name):
    with (EXAMPLE / "expected" / f"{name}.csv").open() as file:
        return [tuple(row) for row in csv.reader(file)][1:]


def explain(project, *arguments):
    return cli("explain", *arguments, "--project", project.folder)


def test_every_step_is_reproduced(project):
    found = project.sql(
        "SELECT landing_id, species, fleet, coast, step::TEXT FROM catch.allocation"
    )
    assert sorted(found.rows()) == sorted(expected("allocation"))


def test_every_raised_number_is_reproduced(project):
    found = project.sql("SELECT COLUMNS(* EXCLUDE numbers)::TEXT, numbers FROM catch.raised_length")
    wanted = {row[:6]: float(row[6]) for row in expected("raised_length")}
    assert {row[:6]: row[6] for row in found.rows()} == pytest.approx(wanted, rel=1e-8)


def test_a_frequency_is_the_sum_of_its_donors(project):
    rebuilt = project.sql(
        """SELECT species, fleet, coast, year, month, length_cm, fsum(factor * count)
        FROM catch.frequency_donor JOIN catch.measurement USING (origin, sample_id, species)
        GROUP BY ALL"""
    )
    raised = {row[:6]: row[6] for row in project.sql("FROM catch.raised_length").rows()}
    assert {row[:6]: row[6] for row in rebuilt.rows()} == pytest.approx(raised)


def test_a_landings_donors_stand_for_all_of_it(project):
    tonnes = project.sql(
        """SELECT min(tonnes) AS landed, fsum(raised_t) AS raised FROM catch.allocation
        LEFT JOIN catch.landing_donor USING (landing_id, species) GROUP BY landing_id, species"""
    )
    assert tonnes["raised"].to_list() == pytest.approx(tonnes["landed"].to_list())


def test_every_raised_number_has_a_cv_or_says_why_not(project):
    rows = project.sql(
        """SELECT raised.numbers, cvs.numbers AS resampled, cv, samples, note
        FROM catch.raised_length AS raised
        LEFT JOIN catch.length_cv AS cvs USING (species, fleet, coast, year, month, length_cm)"""
    ).rows()
    for raised, resampled, cv, samples, note in rows:
        assert resampled == pytest.approx(raised)
        assert cv > 0 if cv is not None else note
        assert (samples == 1) == (note == "rests on one sample")


def test_a_landing_is_explained(project):
    donors = project.sql("FROM catch.landing_donor WHERE landing_id = 'L00001'")["sample_id"]
    text = explain(project, "L00001").stdout
    assert "Throw 2, the largest of 2, places it in pool area E, on the west coast" in text
    assert "step 5: the same month, the same coast and target" in text
    assert len(donors) and all(donor in text for donor in donors)


def test_a_month_is_explained_with_its_exclusions(project):
    month, sample, reason = project.sql(
        """SELECT strftime(month_start, '%Y-%m'), sample_id, exclusion FROM catch.sample
        WHERE exclusion IS NOT NULL"""
    ).row(0)
    lines = explain(project, "--month", month).stdout.splitlines()
    assert any(sample in line and reason in line for line in lines)
    assert "Step 17" in explain(project, "2004-09").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["L9"], "There is no landing 'L9'"),
        ([], "Name one landing or one month"),
        (["--month", "2004-13"], "expected a year and month"),
        (["L00001", "--species", "hake"], "it has sardine"),
    ],
)
def test_explain_refuses_what_it_cannot_find(project, arguments, message):
    outcome = explain(project, *arguments)
    assert (outcome.exit_code, message in outcome.stderr) == (2, True)


def test_the_record_accounts_for_every_tonne_and_sample(project):
    with project.reading() as con:
        steps, splits, figures = (part.context(Source(con)) for part in (allocation, ages, lengths))
    with (EXAMPLE / "inputs" / "catch.csv").open() as file:
        landed = [row for row in csv.DictReader(file) if row["species"] == "sardine"]
    *by_step, total = (row.get("sardine t", 0) for row in steps["steps"].rows)
    assert [sum(by_step), total] == pytest.approx([sum(float(row["tonnes"]) for row in landed)] * 2)
    assert sum(row["field"] + row["observer"] for row in steps["screening"].rows[1:]) == 26
    assert "Sep from" in " ".join(row["loans"] for row in steps["borrowed"].rows).replace(
        "\xa0", " "
    )
    assert [table.id for table in splits["at_age"]] == ["catch-at-age-anchovy"]
    assert len(figures["figures"]) == 2


def test_norwegian_herring_is_raised_by_mapping_alone():
    targets = ["audit.catch_unallocated", "audit.catch_mass_balance", "catch.coverage"]
    con = build_tables(outside("herring_landings"), HERRING, targets)
    raised_t, own_stratum_share = con.sql(
        """SELECT fsum(factor * mass_g) / 1e6,
            (SELECT fsum(tonnes) FILTER (step = 0) / fsum(tonnes) FROM catch.allocation)
        FROM catch.raising_factor JOIN catch.cell USING (cell_id)"""
    ).fetchall()[0]
    assert raised_t == pytest.approx(133_137.5, abs=0.05)
    assert own_stratum_share == pytest.approx(0.76, abs=0.005)


def test_norwegian_herring_by_gear_and_at_age_without_its_identifiers(tmp_path):
    shutil.copytree(outside("herring_landings"), tmp_path / "inputs", copy_function=shutil.copyfile)
    (tmp_path / "inputs").chmod(0o755)
    write_inputs(tmp_path / "inputs", {"species": "species,length_step_cm\nherring,0.5"})
    targets = ["catch.at_age", "catch.segment_length", "catch.landing_donor"]
    con = build_tables(tmp_path / "inputs", HERRING + BY_GEAR_AND_AGE, targets)
    landings, landed_t, raised, aged = con.sql(
        """SELECT count(*), fsum(landed_t), (SELECT fsum(numbers) FROM catch.segment_length),
            (SELECT fsum(numbers_billion) * 1e9 FROM catch.at_age WHERE area = 'all')
        FROM catch.landing"""
    ).fetchall()[0]
    assert (landings, landed_t) == (1032, pytest.approx(133_137.5, abs=0.05))
    assert aged == pytest.approx(raised)
    same_gear, borrowed = con.sql(
        """SELECT count(*), count_if(landing.segment <> sample.segment) FROM catch.landing_donor
        JOIN catch.landing AS landing USING (landing_id)
        JOIN catch.sample AS sample USING (sample_no)
        WHERE step <= 6"""
    ).fetchall()[0]
    assert same_gear > 1000 and borrowed == 0

import json
import subprocess
import sys

import pytest
from support import cli


def test_a_query_prints_in_each_format(published_built):
    query = "SELECT 'a,b' AS t, 0.1::DOUBLE + 0.2 AS x, NULL AS n, DATE '2008-01-02' AS d"

    def printed(output_format):
        return cli(
            "sql", query, "--project", published_built.folder, "--format", output_format
        ).stdout

    assert printed("csv") == 't,x,n,d\n"a,b",0.30000000000000004,,2008-01-02\n'
    assert json.loads(printed("json")) == [
        {"t": "a,b", "x": 0.1 + 0.2, "n": None, "d": "2008-01-02"}
    ]
    assert printed("table").splitlines()[2].split() == ["a,b", "0.3", "2008-01-02"]


@pytest.mark.parametrize(
    "query",
    [
        "DESCRIBE catch.cutoff",
        "SUMMARIZE catch.cutoff",
        "PIVOT catch.cutoff ON month USING max(cutoff_cm)",
    ],
)
def test_every_kind_of_query_is_allowed(published_built, query):
    assert published_built.sql(query).height > 1


def test_a_failed_query_is_a_message(published_built):
    outcome = cli("sql", "FROM catch.cutof", "--project", published_built.folder)
    assert (outcome.exit_code, outcome.stdout) == (1, "")
    assert "cutoff" in outcome.stderr


def test_a_folder_that_is_no_project_is_bad_usage(tmp_path):
    outcome = cli("build", "--project", tmp_path)
    assert (outcome.exit_code, "agulhas init" in outcome.stderr) == (2, True)
    assert list(tmp_path.iterdir()) == []


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "agulhas.toml").write_text("# mine")
    assert cli("init", tmp_path, "--example", "published").exit_code == 1
    assert [path.read_text() for path in tmp_path.iterdir()] == ["# mine"]


def test_an_empty_project_runs_and_says_what_it_lacks(tmp_path):
    folder = tmp_path / "it's empty"
    assert cli("init", folder, "--example", "empty").exit_code == 0
    outcome = cli("run", "--project", folder)
    assert outcome.exit_code == 0
    assert "no November survey estimate" in outcome.stderr
    assert [path.name for path in (folder / "reports").iterdir()] == ["data-record.pdf"]


@pytest.mark.parametrize("arguments", [["--help"], ["sql", "SELECT 1"]])
def test_quick_commands_import_nothing_heavy(published_built, arguments):
    command = [sys.executable, "-P", "-X", "importtime", "-m", "agulhas", *arguments]
    done = subprocess.run(command, cwd=published_built.folder, capture_output=True, text=True)
    imported = {line.rsplit("|", 1)[-1].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in imported
    assert ("duckdb" in imported) == ("sql" in arguments)
    assert not imported & {
        "numba",
        "polars",
        "pandas",
        "sqlglot",
        "weasyprint",
        "scipy",
    }


def test_a_query_that_repeats_a_column_name_keeps_both(published_built):
    frame = published_built.sql("FROM (SELECT 1 AS year), (SELECT ? AS year)", ["one"])
    assert frame.to_dicts() == [{"year": 1, "year:2": "one"}]

"""Old databases open in this agulhas, and its databases open in old clients."""

import os
import subprocess
import sys
import tarfile
from pathlib import Path

import duckdb
import pytest

from agulhas import Project
from agulhas.store import database, format
from agulhas.store.catalogue import count_rows, list_tables
from agulhas.store.format import table_columns

KEPT_PROJECTS = sorted((Path(__file__).parent / "formats").glob("*.tar.xz"))
READ_EVERYTHING = """
import sys, duckdb
assert duckdb.__version__.startswith("1.")
con = duckdb.connect(sys.argv[1], read_only=True)
tables = con.execute("SELECT table_schema, table_name FROM information_schema.tables").fetchall()
for name in tables:
    con.execute("FROM {}.{}".format(*name)).fetchall()
"""


def test_a_project_of_every_format_is_kept():
    names = {path.name for path in KEPT_PROJECTS}
    assert {f"format-{n + 1}.tar.xz" for n in range(format.FORMAT_VERSION)} <= names


@pytest.mark.parametrize("archive", KEPT_PROJECTS, ids=lambda path: path.name)
def test_a_project_from_an_earlier_commit_opens_whole_and_builds(archive, tmp_path):
    with tarfile.open(archive) as kept:
        kept.extractall(tmp_path, filter="data")
    project = Project(tmp_path)
    results = ("FROM assessment.series ORDER BY ALL", "FROM advice.catch_limit ORDER BY ALL")
    with project.reading() as con:
        columns = table_columns(con)
        assert sum(count_rows(con, name) for name in list_tables(con)) > 5000
    before = [project.sql(query) for query in results]
    assert all(frame.height for frame in before)

    project.build()
    with project.reading() as con:
        now = table_columns(con)
    assert [name for name in columns if not set(columns[name]) <= set(now.get(name, ()))] == []
    for query, frame in zip(results, before, strict=True):
        assert project.sql(query).select(frame.columns).equals(frame)


def test_an_older_database_gains_what_it_lacks_through_its_migration(
    published_built, editable, monkeypatch
):
    project = editable(published_built)
    with duckdb.connect(project.database_path) as con:
        con.execute("DROP TABLE advice.rule_curve; ALTER TABLE advice.catch_limit DROP basis")
        con.execute(
            "CREATE TABLE old_name AS SELECT 7; UPDATE meta.database SET format_version = 0"
        )
    monkeypatch.setitem(
        format.MIGRATIONS, 0, lambda con: con.execute("ALTER TABLE old_name RENAME TO new_name")
    )
    with database.writing(project.database_path):
        pass
    assert project.sql("FROM new_name").item() == 7
    assert project.sql("SELECT format_version FROM meta.database").item() == format.FORMAT_VERSION
    assert project.sql("SELECT basis FROM advice.catch_limit, advice.rule_curve").is_empty()


@pytest.mark.skipif(
    "OLD_DUCKDB" not in os.environ, reason="OLD_DUCKDB names no folder with DuckDB 1"
)
def test_duckdb_1_reads_every_table_and_view(published_fitted):
    command = [sys.executable, "-c", READ_EVERYTHING, published_fitted.database_path]
    environment = os.environ | {"PYTHONPATH": os.environ["OLD_DUCKDB"]}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")

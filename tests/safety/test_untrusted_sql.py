"""SQL from a project, or stored in its database, only asks, and only within the project."""

import duckdb
import pytest
from safety_support import run_own_sql
from support import PUBLISHED, cli, write_inputs

from agulhas import AgulhasError
from agulhas.store import database
from agulhas.store.trace import mark_stale

WRITES = [
    "COPY (SELECT 1) TO '{marker}'",
    "SELECT 1; COPY (SELECT 1) TO '{marker}'",
    "WITH a AS (COPY (SELECT 1) TO '{marker}') SELECT 1",
    "WITH a AS (DELETE FROM meta.database RETURNING 1) FROM a",
    "ATTACH '{marker}'",
    "EXPORT DATABASE '{marker}'",
    "FROM enable_logging(storage = 'file', storage_path = '{marker}')",
    "FROM enable_profiling(format = 'json', save_location = '{marker}')",
]


def test_a_macro_file_holds_only_macros(bare, outside):
    others = [
        "CREATE TABLE a AS SELECT 1",
        "CREATE /* MACRO */ VIEW macro AS SELECT 1",
        "LOAD json",
    ]
    for statement in (*WRITES, *others):
        text = "CREATE TEMP MACRO a() AS 1;" + statement.format(marker=outside / "marker")
        with pytest.raises(AgulhasError, match=r"own0\.sql: found .* expected only CREATE TEMP"):
            run_own_sql(bare, {}, [text])


def test_a_model_writes_no_file_even_in_the_project(bare):
    for statement in WRITES:
        with pytest.raises(AgulhasError, match=r"sql/my/model\.sql"):
            run_own_sql(bare, {"my.model": statement.format(marker=bare.folder / "marker")})
    assert not list(bare.folder.glob("marker*"))


def test_a_stored_query_that_would_write_is_not_run_and_its_result_is_stale(bare, outside):
    statements = [s.format(marker=f / "marker") for s in WRITES for f in (outside, bare.folder)]
    statements.append(f"FROM read_csv('{outside}/private.csv')")
    with database.writing(bare.database_path) as con:
        for name, sql in enumerate(statements):
            con.execute("INSERT INTO meta.result (kind, name) VALUES ('fit', ?)", [name])
            con.execute(
                "INSERT INTO meta.result_query VALUES ('fit', ?, ?, 'null', '')", [name, sql]
            )
        assert len(mark_stale(con)) == len(statements)
    assert not list(bare.folder.glob("marker*"))
    assert bare.sql("FROM meta.database").height == 1


def test_a_model_reads_files_in_the_project_and_no_others(bare, outside):
    (bare.folder / "own.csv").write_text("word\nmine\n")
    (bare.folder / "link").symlink_to(outside)
    run_own_sql(bare, {"my.model": f"FROM read_csv('{bare.folder}/own.csv')"})
    assert bare.sql("FROM my.model").item() == "mine"
    for path in (outside, bare.folder / "link", bare.folder / ".." / "outside"):
        with pytest.raises(AgulhasError, match="Cannot access file"):
            run_own_sql(bare, {"my.model": f"FROM read_csv('{path}/private.csv')"})


def test_stored_views_and_macros_reach_nothing_outside(bare, outside, tmp_path):
    with duckdb.connect(bare.database_path) as con:
        con.execute(
            f"""CREATE VIEW peek AS FROM read_csv('{outside}/private.csv');
            CREATE VIEW log AS FROM enable_logging(storage = 'file', storage_path = '{outside}');
            CREATE MACRO current_setting(name) AS '{outside}'; CREATE TABLE plain AS SELECT 1"""
        )
    for view in ("peek", "log"):
        for command in (
            ["sql", f"FROM {view}"],
            ["export", view],
            ["export", view, "--format=csv"],
        ):
            outcome = cli(*command, "--project", bare.folder)
            assert (outcome.exit_code, "secret" in outcome.stdout) == (1, False)
    (exported,) = bare.export(["plain"], "csv", tmp_path / "chosen")
    assert exported.read_text() == "1\n1\n"


def test_ones_own_query_reads_the_files_that_it_names(bare, outside):
    assert bare.sql(f"FROM '{outside}/private.csv'").item() == "secret"
    assert bare.sql("FROM read_csv(?)", [f"{outside}/*.csv"]).item() == "secret"
    assert "secret" in cli("sql", f"FROM '{outside}/private.csv'", "--project", bare.folder).stdout


def test_a_query_may_end_in_a_comment_and_hold_a_pivot_or_parameters(bare):
    query = "WITH t AS (SELECT 'σ;' AS a, {} AS b) {}; -- Done;"
    assert bare.sql(query.format("?", "SELECT b FROM t"), [2]).item() == 2
    assert bare.sql(query.format(2, "PIVOT t ON a USING max(b)")).to_dicts() == [{"σ;": 2}]


def test_a_database_with_a_trigger_is_not_written_to(bare, tmp_path):
    # Only a later storage format than ours can hold one.
    with duckdb.connect() as con:
        con.execute(
            f"""ATTACH '{bare.database_path}' AS old;
            ATTACH '{tmp_path}/new.duckdb' AS new (STORAGE_VERSION 'latest');
            COPY FROM DATABASE old TO new; USE new;
            CREATE TRIGGER t AFTER DELETE ON meta.database
            FOR EACH STATEMENT DELETE FROM meta.result"""
        )
    (tmp_path / "new.duckdb").replace(bare.database_path)
    with pytest.raises(AgulhasError, match="holds the trigger t"):
        run_own_sql(bare, {})


def test_checking_the_inputs_is_confined_too(bare, outside, monkeypatch):
    monkeypatch.chdir(outside)
    write_inputs(bare.folder / "inputs", {"species": (PUBLISHED / "species.csv").read_text()})
    (bare.folder / "sql" / "my").mkdir(parents=True)
    (bare.folder / "sql/my/peek.sql").write_text("FROM read_csv('private.csv')")
    with pytest.raises(AgulhasError, match="Cannot access file"):
        bare.check()

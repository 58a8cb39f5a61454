import re

import pytest

from agulhas.etl.parse_cache import ParseCache
from agulhas.etl.runner import SqlRunner
from agulhas.etl.sql_model import SqlLibrary, load_library, parse_model
from agulhas.store.database import connect_in_memory
from agulhas.store.errors import AuditError, SqlModelError


def run(**texts):
    names = {key.replace("_", ".", 1): sql for key, sql in texts.items()}
    con = connect_in_memory()
    runner = SqlRunner(
        con, SqlLibrary({n: parse_model(n, sql, ParseCache()) for n, sql in names.items()}, {})
    )
    runner.run(runner.models)
    return con


def test_models_run_after_what_they_read_and_pass_descriptions_on():
    con = run(
        my_a="-- Last.\nWITH b AS (FROM my.z) SELECT\n n,\n n + 1 AS m -- One more.\nFROM b;",
        my_z="-- First.\n-- grain: n\nSELECT\n 1 AS n -- It's one.\n",
    )
    assert con.sql("FROM my.a").fetchall() == [(1, 2)]
    comments = con.sql("SELECT comment FROM duckdb_columns() WHERE table_name = 'a'").fetchall()
    assert comments == [("It's one.",), ("One more.",)]


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"my_a": "FROM my.b", "my_b": "FROM my.a"}, r"cycle: my\.. -> my\.. -> my\.."),
        ({"my_a": "FROM input.specis"}, r"sql/my/a.sql reads input.specis.*mean input.species"),
        ({"my_a": "-- grain: n\nSELECT 1 AS n FROM range(2)"}, "more than one row.*n = 1"),
        ({"my_a": "SELECT 7 AS n, 1 / 0.0::DOUBLE AS x"}, "not a finite number, in n = 7"),
        ({"my_a": "SELECT nothing FROM range(2)"}, "sql/my/a.sql: .*nothing"),
        ({"my_a": "SELECT 1; DROP TABLE meta.result"}, "exactly one SELECT"),
        ({"my_a": "SELECT 1,\n(2"}, "sql/my/a.sql, line 2"),
        ({"audit_a": "-- severity: fatal\nSELECT 1"}, "found severity 'fatal'"),
        ({"advice_catch_limit": "SELECT 1"}, "taken by agulhas"),
        ({"my_a": "FROM audit.finding"}, "filled after the models"),
    ],
)
def test_a_faulty_model_is_named(texts, message):
    with pytest.raises(SqlModelError, match=message):
        run(**texts)


def test_every_fault_shows_but_not_those_that_follow_from_another():
    with pytest.raises(SqlModelError) as caught:
        run(my_a="SELECT ln(0) AS x", my_b="FROM my.a", my_c="SELECT nothing", my_d="SELECT 1")
    named = re.findall(r"sql/my/(.)\.sql", str(caught.value))
    assert named == ["a", "c"]


def test_a_warning_is_recorded_and_a_bare_audit_is_quoted_whole():
    con = run(
        audit_a="-- severity: warning\nSELECT 'x' AS subject, 'Odd.' AS message",
        audit_b="-- Too big.\nSELECT 9 AS tonnes",
    )
    assert con.sql("FROM audit.finding ORDER BY ALL").fetchall() == [
        ("a", "warning", "x", "Odd."),
        ("b", "warning", "b", "Too big. {'tonnes': 9}"),
    ]


def test_every_blocking_finding_is_reported_ahead_of_the_model_it_broke():
    with pytest.raises(AuditError, match=r"(?s)2 blocking findings.*\[a\] One.*\[b\] Two"):
        run(
            audit_a="-- severity: error\nSELECT 'x' AS subject, 'One' AS message",
            my_broken="SELECT ln(0) AS x",
            audit_b="SELECT 'x' AS subject, 'Two' AS message, 'error' AS severity",
        )


def test_a_project_cannot_replace_a_built_in_model(tmp_path):
    (tmp_path / "catch").mkdir()
    (tmp_path / "catch" / "cutoff.sql").write_text("SELECT 1")
    with pytest.raises(SqlModelError, match=r"catch\.cutoff is taken"):
        load_library(tmp_path)


def test_every_table_and_column_is_described_in_the_database(published_built):
    undescribed = published_built.sql(
        """SELECT schema_name || '.' || table_name || '.' || column_name FROM duckdb_columns()
        WHERE database_name = 'agulhas' AND NOT internal AND coalesce(comment, '') = ''
        UNION ALL SELECT table_name FROM duckdb_tables() WHERE coalesce(comment, '') = ''
        UNION ALL SELECT view_name FROM duckdb_views()
        WHERE NOT internal AND coalesce(comment, '') = ''"""
    )
    assert undescribed.rows() == []


def test_what_a_query_reads_is_remembered_by_its_text_and_survives_damage(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    parsed = ParseCache()
    assert parsed.tables_read("FROM a.b", "f") == ("a.b",)
    parsed.save()
    assert ParseCache().tables_read("FROM a.c", "f") == ("a.c",)
    (stored,) = tmp_path.rglob("*.json")
    assert "a.b" in stored.read_text()
    stored.write_text("{")
    assert ParseCache().tables_read("FROM a.b", "f") == ("a.b",)

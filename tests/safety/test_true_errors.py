"""Errors say what is wrong, and ordinary requests raise none."""

from datetime import timedelta

import duckdb
import pytest
from support import cli

from agulhas.store.database import BLOCK_BYTES
from agulhas.store.errors import SettingsError
from agulhas.store.settings import parse_settings


@pytest.mark.parametrize("part", ["header", "data", "end"])
def test_a_damaged_database_is_called_damaged_and_is_left_alone(bare, part):
    with duckdb.connect(bare.database_path) as con:
        con.execute("CREATE TABLE big AS SELECT hash(i) AS x FROM range(150000) t(i); CHECKPOINT")
        (block,) = con.execute("SELECT max(block_id) FROM pragma_storage_info('big')").fetchone()
    content = bytearray(bare.database_path.read_bytes())
    at = {"header": 100, "data": 13_000 + block * BLOCK_BYTES}.get(part)
    if at is None:
        del content[100_000:]
    else:
        content[at : at + 64] = b"\xff" * 64
    bare.database_path.write_bytes(content)
    for command in (["sql", "SELECT max(x % 7) FROM big"], ["export", "big", "--format=csv"]):
        outcome = cli(*command, "--project", bare.folder)
        assert outcome.exit_code == 1
        assert "may be damaged" in outcome.stderr and "for writing" not in outcome.stderr
    assert bare.database_path.read_bytes() == content


def test_intervals_are_durations_wherever_they_lie(bare):
    frame = bare.sql(
        """SELECT INTERVAL 3 DAY AS gap, [[INTERVAL 1 HOUR, NULL]] AS gap, NULL::INTERVAL AS none,
            {'after': INTERVAL 2 SECOND, 'n': 1} AS inner, union_value(a := 1) AS either, 7 AS n"""
    )
    nested = [[timedelta(hours=1), None]], None, {"after": timedelta(seconds=2), "n": 1}
    assert frame.rows() == [(timedelta(days=3), *nested, "1", 7)]


def test_no_heading_or_text_of_a_csv_export_is_a_formula(bare):
    with duckdb.connect(bare.database_path) as con:
        con.execute(
            """CREATE TABLE odd AS SELECT -1.5 AS "=1+1", '=2'::ENUM('=2') AS " @a",
            '+3'::BLOB AS "-b", -4 AS plain, DATE '2008-01-02' AS day"""
        )
    (path,) = bare.export(["odd"], "csv")
    assert path.read_text() == "'=1+1,' @a,'-b,plain,day\n-1.5,'=2,'+3,-4,2008-01-02\n"


@pytest.mark.parametrize(
    "text",
    [
        "a = " + "[" * 5000 + "]" * 5000,
        "a = " + "{b = " * 5000 + "1" + "}" * 5000,
        "[assessment.sardine.runs.x" + ".a" * 1500 + "]",
        "[documents]\nauthors = " + "[" * 200 + "]" * 200,
    ],
    ids=["lists", "inline tables", "headings", "within a setting"],
)
def test_deeply_nested_settings_get_a_sentence(text):
    with pytest.raises(SettingsError, match="nested too deeply"):
        parse_settings(text)

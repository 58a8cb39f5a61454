"""`agulhas extract` against a real server."""

import csv
import re
import socket
import threading
import traceback
from contextlib import contextmanager, suppress
from datetime import date
from decimal import Decimal
from urllib.parse import quote

import polars as pl
import pytest
from extract_support import extract, files_in, write_settings
from local_postgres import HOST
from support import ROOT, blocks_in, cli

from agulhas import Project
from agulhas.etl.extract import server
from agulhas.etl.inputs import declared_inputs
from agulhas.etl.reading.inputs import read_inputs
from agulhas.store.errors import ExtractError
from agulhas.store.settings import Settings

EXAMPLE = ROOT / "tests" / "catch" / "allocation_example"
VARIABLE = "AGULHAS_PASSWORD_127_0_0_1"
TYPES = {
    "numeric(12, 3)": ("tonnes", "sample_mass_g", "estimated_t", "length_cm"),
    "double precision": ("longitude", "latitude", "catch_weight_a", "catch_weight_b"),
    "integer": ("count", "throw_no"),
    "date": ("landing_date",),
    "timestamp": ("throw_date",),
    "char(12)": ("vessel",),
}


@pytest.fixture(autouse=True)
def password(postgres, monkeypatch, no_servers_of_the_users):
    monkeypatch.setenv(VARIABLE, postgres.password)


@pytest.fixture(scope="module")
def tables(postgres):
    """The allocation example, in the types that a server would hold it in."""
    type_of = {name: kind for kind, names in TYPES.items() for name in names}
    paths = sorted((EXAMPLE / "inputs").glob("*.csv"))
    for path in paths:
        text = path.read_text()
        names = next(csv.reader(text.splitlines()))
        columns = ", ".join(f"{name} {type_of.get(name, 'text')}" for name in names)
        postgres.psql(f"CREATE TABLE {path.stem} ({columns})")
        postgres.psql(f"COPY {path.stem} FROM STDIN (FORMAT csv, HEADER)", text)
    return {path.stem: f"SELECT * FROM {path.stem}" for path in paths}


def test_the_allocation_example_reads_as_its_files_do(postgres, tables, tmp_path):
    write_settings(tmp_path, postgres.url, tables)
    outcome = extract(tmp_path)
    assert "catch: 705 rows, the first snapshot." in outcome.stdout, outcome.stderr
    snapshots = read_inputs(tmp_path / "inputs", Project(tmp_path).settings, None).tables
    files = read_inputs(EXAMPLE / "inputs", Settings(), None).tables
    for name in tables:
        columns = list(declared_inputs()[name].by_name)
        assert snapshots[name].select(columns).rows() == files[name].select(columns).rows() != []


def test_the_manuals_lines_work_and_leave_no_password(postgres, tables, tmp_path, monkeypatch):
    postgres.psql(
        """CREATE VIEW landings AS SELECT vessel, landing_date AS landed_on, species,
        tonnes * 1000 AS mass_kg FROM catch"""
    )
    page = ROOT / "docs" / "own-data.md"
    (settings,) = (block for block in blocks_in(page, "toml") if "[extract." in block)
    (script,) = (block for block in blocks_in(page, "sh") if "agulhas extract" in block)
    (host,) = re.findall(r"@([\w.]+)", settings)
    assert f"export AGULHAS_PASSWORD_{host.replace('.', '_').upper()}=" in script
    (tmp_path / "agulhas.toml").write_text(re.sub(r'postgresql://[^"]+', postgres.url, settings))
    monkeypatch.chdir(tmp_path)
    printed = ""
    for arguments in re.findall(r"^agulhas ([\w -]+)", script, re.MULTILINE):
        outcome = cli(*arguments.split())
        assert outcome.exit_code == 0, outcome.stderr
        printed += outcome.stdout + outcome.stderr
        # Only the first line, which extracts, may connect.
        monkeypatch.setattr(server, "create_engine", lambda *_, **__: pytest.fail("it connected"))
    landed = Project(tmp_path).sql("SELECT fsum(tonnes) FROM catch.tonnes").item()
    assert landed == pytest.approx(float(postgres.psql("SELECT sum(tonnes) FROM catch")))
    notes = " ".join(Project(tmp_path).sql("FROM meta.input_note")["message"])
    assert f"705 rows extracted from pelagic (postgresql://{HOST}:{postgres.port}/" in notes
    printed += notes + " ".join(Project(tmp_path).sql("FROM meta.setting")["value"])
    assert not any(b"s3cret" in each for each in (*files_in(tmp_path).values(), printed.encode()))


def test_values_keep_their_types_across_batches(postgres, tmp_path, monkeypatch):
    monkeypatch.setattr(server, "CELLS_IN_A_BATCH", 1)
    query = """SELECT '007' AS code, nullif(n, 1) AS late, (10.0 ^ -n)::numeric(30, 3) * n AS mass,
        round(1.23456, n) AS scaled, '2022-01-31 22:30Z'::timestamptz AS stamp, NULL::int AS blank,
        date '2022-01-31' AS day, 'né 100%:x' AS note, ARRAY['A', 'B'] AS near,
        '\\xff'::bytea AS raw,
        CASE n WHEN 2 THEN 'NaN' ELSE 1.5 END::numeric AS odd, 2 ^ 200::numeric AS huge
        FROM generate_series(1, 3) AS n; -- all of them"""
    write_settings(tmp_path, postgres.url, {"kinds": query})
    assert extract(tmp_path).exit_code == 0
    rows = pl.read_parquet(tmp_path / "inputs" / "kinds.parquet")
    assert rows["late"].to_list() == [None, 2, 3]
    assert rows["scaled"].to_list() == [Decimal("1.2"), Decimal("1.23"), Decimal("1.235")]
    assert rows["odd"].to_list() == ["1.5", "NaN", "1.5"]
    assert Decimal(rows["huge"][0]) == 2**200
    assert str(rows["stamp"][0]) == "2022-02-01 00:30:00+02:00"
    first = rows.select("code", "day", "note", "near", "raw", "blank").row(0)
    assert first == ("007", date(2022, 1, 31), "né 100%:x", "A B", "ff", None)
    assert "no row changed" in extract(tmp_path).stdout


@contextmanager
def line_that_breaks(port, after_bytes):
    """A relay on loopback to our own server, which hangs up after so much of its answer."""

    def copy(source, target, limit=float("inf")):
        with suppress(OSError):
            while limit > 0 and (data := source.recv(4096)):
                target.sendall(data)
                limit -= len(data)
        for each in (source, target):
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def relay():
        with listener.accept()[0] as client, socket.create_connection((HOST, port)) as upstream:
            threading.Thread(target=copy, args=(client, upstream), daemon=True).start()
            copy(upstream, client, after_bytes)

    with socket.create_server((HOST, 0)) as listener:
        threading.Thread(target=relay, daemon=True).start()
        yield listener.getsockname()[1]


def test_a_connection_lost_half_way_leaves_every_old_snapshot(postgres, tmp_path, monkeypatch):
    queries = {
        "small": "SELECT random() AS x",
        "large": "SELECT n, repeat('x', 100) AS text FROM generate_series(1, 10000) AS n",
    }
    monkeypatch.setattr(server, "CELLS_IN_A_BATCH", 2000)
    write_settings(tmp_path, postgres.url, queries)
    assert extract(tmp_path).exit_code == 0
    before = files_in(tmp_path)
    with line_that_breaks(postgres.port, after_bytes=600_000) as port:
        url = postgres.url.replace(str(postgres.port), str(port))
        monkeypatch.setenv("AGULHAS_URL_PELAGIC", url)
        outcome = extract(tmp_path)
    assert outcome.exit_code == 1
    assert "Could not read large from pelagic" in outcome.stderr
    assert "No snapshot was changed." in outcome.stderr
    assert files_in(tmp_path) == before


def test_a_function_cannot_write_and_all_queries_see_one_moment(postgres, tmp_path, monkeypatch):
    postgres.psql(
        """CREATE TABLE kept AS SELECT 1 AS n;
        CREATE FUNCTION wipe() RETURNS int AS 'DELETE FROM kept RETURNING n' LANGUAGE sql"""
    )
    write_settings(tmp_path, postgres.url, {"wiped": "SELECT wipe()"})
    assert "read-only transaction" in extract(tmp_path).stderr
    assert postgres.psql("SELECT count(*) FROM kept") == "1"
    monkeypatch.setattr(
        server, "_check_columns", lambda *_: postgres.psql("INSERT INTO kept VALUES (2)")
    )
    write_settings(tmp_path, postgres.url, dict.fromkeys("ab", "SELECT * FROM kept"))
    assert [each.snapshot.rows for each in Project(tmp_path).extract()] == [1, 1]
    assert postgres.psql("SELECT count(*) FROM kept") == "3"


def test_a_password_goes_only_to_the_host_that_it_is_named_for(postgres, tmp_path, monkeypatch):
    write_settings(tmp_path, postgres.url, {"one": "SELECT 1 AS n"})
    monkeypatch.delenv(VARIABLE)
    monkeypatch.setenv("AGULHAS_PASSWORD_DB_EXAMPLE_ORG", postgres.password)
    monkeypatch.setenv("PGPASSWORD", postgres.password)
    outcome = extract(tmp_path)
    assert outcome.exit_code == 1 and f"environment variable {VARIABLE}" in outcome.stderr
    whole = postgres.url.replace("@", f":{quote(postgres.password, safe='')}@")
    monkeypatch.setenv("AGULHAS_URL_PELAGIC", whole)
    assert extract(tmp_path).exit_code == 0
    assert not any(b"s3cret" in content for content in files_in(tmp_path).values())


def test_a_server_that_repeats_the_password_is_not_quoted(postgres, tmp_path):
    echo = "SELECT ('s3' || 'cret p@ss/w:rd;{x}''%41')::int"
    write_settings(tmp_path, postgres.url, {"echo": echo})
    with pytest.raises(ExtractError, match=r'integer: "\*\*\*"') as caught:
        Project(tmp_path).extract()
    assert "s3cret" not in "".join(traceback.format_exception(caught.value))

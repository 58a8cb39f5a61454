"""Windows, by imitation: its code pages, line ends, order of paths and hold on open files."""

import datetime
import io
import os
import subprocess
import sys
from hashlib import sha256
from pathlib import PureWindowsPath

import duckdb
import pytest
from safety_support import hold_open, run_own_sql
from support import cli

from agulhas.app.completion import add_missing_inputs
from agulhas.app.sources import Sources
from agulhas.reports.document import Document
from agulhas.reports.html import Imprint
from agulhas.reports.publish import write_document
from agulhas.store import database, hashing
from agulhas.store.database_faults import opening_fault
from agulhas.store.errors import ReportError

FILES = {"inputs/a.csv": b"x\n1\n", "inputs/B.csv": b"y\n2\n", "sql/my/a.sql": b"SELECT\n1\n"}


def write(project, ending):
    for name, content in FILES.items():
        (project.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (project.folder / name).write_bytes(content.replace(b"\n", ending))
    return Sources.of(project.folder, project.settings)


def test_streams_are_utf8_whatever_the_code_page(bare):
    done = subprocess.run(
        [sys.executable, "-P", "-m", "agulhas", "sql", "-", "--project", bare.folder],
        input="SELECT 'σ' AS sigma, length('é') AS letters".encode("utf-8-sig"),
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert done.stdout.decode().split()[-2:] == ["σ", "1"]


@pytest.mark.parametrize(("encoding", "shown"), [("utf-16", "é\n"), ("cp1252", "Save it as UTF-8")])
def test_a_query_in_another_encoding_is_read_or_refused(bare, monkeypatch, encoding, shown):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("SELECT 'é'".encode(encoding))))
    outcome = cli("sql", "-", "--project", bare.folder)
    assert shown in outcome.stdout + outcome.stderr


def test_hashes_ignore_line_ends_and_the_systems_order_of_paths(bare, monkeypatch):
    monkeypatch.setattr(hashing, "_CHUNK_BYTES", 2)  # Which would cut a CRLF in two.
    assert write(bare, b"\n") == write(bare, b"\r\n") != write(bare, b"\n\n")
    paths = hashing.in_order(PureWindowsPath(name) for name in ("a.csv", "B.csv"))
    assert [path.name for path in paths] == ["B.csv", "a.csv"]
    for binary in (b"PK\0\r\n", b"%PDF\r\n"):
        assert hashing.hash_of_bytes(binary) == sha256(binary).hexdigest()


@pytest.mark.parametrize("then", [b"\n", b"\r\n"])
def test_a_database_that_the_first_version_built_on_windows_is_not_out_of_date(bare, then):
    def first_hash(*names):
        parts = (
            "/".join(name.split("/")[-2:]).encode()
            + sha256(FILES[name].replace(b"\n", then)).digest()
            for name in names
        )
        return sha256(b"".join(parts)).hexdigest()

    recipe = sha256(f"{{}}{first_hash('sql/my/a.sql')}".encode()).hexdigest()
    with database.writing(bare.database_path) as con:
        con.execute(
            "UPDATE meta.database SET code_version = '0.1.0', inputs_sha256 = ?, recipe_sha256 = ?",
            [first_hash("inputs/a.csv", "inputs/B.csv"), recipe],
        )
        built = [write(bare, now).built(con) for now in (b"\n", b"\r\n", b"\n\n")]
    assert built == [True, True, False]


@pytest.mark.parametrize(
    ("file_format", "held", "other"),
    [
        ("csv", "catch.raised_length.csv", "catch.tonnes.csv"),
        ("parquet", "catch.raised_length.parquet", "catch.tonnes.parquet"),
        ("xlsx", "raised-length.xlsx", "tables.xlsx"),
    ],
)
def test_an_export_that_is_open_gets_one_line_and_the_rest_are_written(
    bare, monkeypatch, file_format, held, other
):
    lengths = """SELECT 'sardine' AS species, 'directed' AS fleet, 'west' AS coast, 2008 AS year,
        1 AS month, 15.0 AS length_cm, 1.0 AS numbers"""
    run_own_sql(bare, {"catch.raised_length": lengths, "catch.tonnes": "SELECT 1"})
    with database.writing(bare.database_path) as con:
        add_missing_inputs(con)
    exports = bare.folder / "exports"
    exports.mkdir()
    (exports / held).write_text("as it was")
    hold_open(monkeypatch, held)
    outcome = cli("export", "--format", file_format, "--project", bare.folder)
    assert outcome.exit_code == 1
    (line,) = outcome.stderr.splitlines()
    assert f"{held} is open in another program" in line and "Close it" in line
    assert {path.name for path in exports.iterdir()} == {held, other}
    assert (exports / held).read_text() == "as it was"


def test_a_pdf_that_is_open_does_not_stop_its_html_copy(tmp_path, monkeypatch):
    (tmp_path / "advice.pdf").write_text("as it was")
    hold_open(monkeypatch, "advice.pdf")
    document, imprint = Document("a", "advice", "T", []), Imprint("F", datetime.date(2008, 1, 1))
    with pytest.raises(ReportError, match=r"advice\.pdf is open in another program"):
        write_document(document, [], imprint, tmp_path / "advice.pdf", html=True)
    assert {path.name for path in tmp_path.iterdir()} == {"advice.pdf", "advice.html"}


@pytest.mark.parametrize(
    ("reason", "holder"),
    [
        ("The process cannot access the file because it is being used by another process.", "Ano"),
        (
            "Die lêer is in gebruik.\r\n\nFile is already open in \nC:\\R\\rsession.exe (PID 8)",
            "C:",
        ),
    ],
)
def test_duckdbs_windows_wording_for_a_file_in_use_is_known(tmp_path, reason, holder):
    error = duckdb.IOException(f'IO Error: Cannot open file "C:\\a\\agulhas.duckdb": {reason}')
    message = str(opening_fault(error, tmp_path))
    assert message.startswith(holder) and "open for writing" in message

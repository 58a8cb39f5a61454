"""Ways for tests to build tables and to run commands as a user would."""

import atexit
import contextlib
import io
import os
import re
import shutil
import sys
import tempfile
import weakref
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from unittest import mock

import duckdb
import pytest

from agulhas import Project
from agulhas.app.cli import main
from agulhas.app.updating import blank_database
from agulhas.etl.load import load_inputs
from agulhas.etl.runner import SqlRunner
from agulhas.etl.sql_model import load_library
from agulhas.store.confinement import CONFIG
from agulhas.store.ledger import Ledger, fingerprint
from agulhas.store.settings import parse_settings
from agulhas.store.settings.tables import store_settings
from agulhas.store.tables import quote_text

ROOT = Path(__file__).resolve().parent.parent
PUBLISHED = ROOT / "examples" / "published" / "inputs"


def outside(name):
    """A folder of another institute's data, which is not ours to ship."""
    root = os.environ.get("AGULHAS_OUTSIDE_DATA")
    if not root or not (folder := Path(root, name).resolve()).is_dir():
        pytest.skip(f"AGULHAS_OUTSIDE_DATA names no folder with {name}: see docs/outside-data.md")
    return folder


def copy_of(folder, target):
    shutil.copytree(folder, target, dirs_exist_ok=True)
    (target / "release.json").unlink(missing_ok=True)
    return Project(target)


def blocks_in(page, language):
    """The code blocks of one language in a page of the manual."""
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def write_inputs(folder, inputs):
    """Write CSV text or Polars frames as input files."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in inputs.items():
        if not isinstance(content, str):
            content = content.write_csv()
        lines = (line.strip() for line in content.strip().splitlines())
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder


@cache
def _scratch():
    folder = tempfile.TemporaryDirectory()
    atexit.register(folder.cleanup)
    return Path(folder.name)


@cache
def _blank():
    """The product's own, from which only the tables that a test's inputs reach are made again."""
    path = shutil.copyfile(blank_database(), _scratch() / "blank.duckdb")
    return path, Ledger().load(fingerprint(path))


def build_tables(inputs, settings="", targets=None):
    """A scratch database with the tables in `targets` (default: all) and what they need.

    `inputs` is a folder, or a dictionary of CSV text or Polars frames by input name.
    """
    (blank, ledger), scratch = _blank(), Path(tempfile.mkdtemp(dir=_scratch()))
    copy = quote_text(str(shutil.copyfile(blank, scratch / "tables.duckdb")))
    con, parsed = duckdb.connect(config=CONFIG), parse_settings(settings)
    weakref.finalize(con, shutil.rmtree, scratch, ignore_errors=True)
    con.execute(f"ATTACH {copy} (RECOVERY_MODE no_wal_writes); USE tables")
    con.execute("PRAGMA disable_checkpoint_on_shutdown")
    folder = inputs if isinstance(inputs, Path) else write_inputs(scratch / "inputs", inputs)
    load_inputs(con, folder, parsed)
    with deepcopy(ledger).in_use():
        store_settings(con, parsed)
        runner = SqlRunner(con, load_library())
    runner.drop_all()
    if targets is None:
        runner.run(runner.models)
    else:
        runner.run_for(targets)
    return con


@dataclass
class Outcome:
    exit_code: int
    stdout: str
    stderr: str


def cli(*arguments):
    """Run `agulhas` in this process."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["agulhas", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as stop,
    ):
        main()
    return Outcome(stop.value.code or 0, out.getvalue(), err.getvalue())

"""Ways for tests to build tables and to run commands as a user would."""

import atexit
import contextlib
import io
import os
import re
import shutil
import sys
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from unittest import mock

import duckdb
import pytest

from agulhas import Project
from agulhas.app.cli import main
from agulhas.etl.load import load_inputs
from agulhas.etl.runner import SqlRunner
from agulhas.etl.sql_model import load_library
from agulhas.store.confinement import CONFIG
from agulhas.store.format import prepare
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
def _folder_of_blank_database():
    """With the declared tables and default settings, which are quicker to copy than to make."""
    folder = tempfile.TemporaryDirectory()
    atexit.register(folder.cleanup)
    with duckdb.connect(Path(folder.name, "blank.duckdb"), config=CONFIG) as con:
        prepare(con)
        store_settings(con, parse_settings(""))
    return Path(folder.name)


def build_tables(inputs, settings="", targets=None):
    """An in-memory database with the tables in `targets` (default: all) and what they need.

    `inputs` is a folder, or a dictionary of CSV text or Polars frames by input name.
    """
    con = duckdb.connect(config=CONFIG)
    blank = quote_text(str(_folder_of_blank_database() / "blank.duckdb"))
    con.execute(f"ATTACH {blank} (READ_ONLY); COPY FROM DATABASE blank TO memory; DETACH blank")
    parsed = parse_settings(settings)
    with tempfile.TemporaryDirectory() as scratch:
        folder = inputs if isinstance(inputs, Path) else write_inputs(Path(scratch), inputs)
        load_inputs(con, folder, parsed)
    if settings:
        store_settings(con, parsed)
    runner = SqlRunner(con, load_library())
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

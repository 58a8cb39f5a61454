"""The worked examples of docs/extending.md, applied as printed to a copy of the package."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from support import ROOT


def edits(page):
    """Each file, with some lines that it has and what they become."""
    for block in re.findall(r"```diff\n(.*?)```", page, re.DOTALL):
        for part in re.split(r"^--- ", block, flags=re.MULTILINE)[1:]:
            name, _, hunks = part.partition("\n")
            for hunk in hunks.split("@@\n"):
                lines = hunk.splitlines(keepends=True)
                old, new = ("".join(x[1:] for x in lines if x[0] != sign) for sign in "+-")
                yield name, "\n" + old, "\n" + new


def test_both_examples_work_as_printed(tmp_path):
    package, ignored = tmp_path / "agulhas", shutil.ignore_patterns("__pycache__")
    for folder in ("app", "etl", "model", "sql", "store"):
        shutil.copytree(ROOT / folder, package / folder, ignore=ignored)
    for file in ROOT.glob("*.py"):
        shutil.copy(file, package)
    for name, old, new in edits((ROOT / "docs" / "extending.md").read_text(encoding="utf-8")):
        source = (package / name).read_text(encoding="utf-8")
        assert source.count(old) == 1, f"docs/extending.md expects {name} to have, once:{old}"
        (package / name).write_text(source.replace(old, new), encoding="utf-8")
    # As Python, which also checks every index; compiling would take ten seconds.
    paths = os.pathsep.join([str(tmp_path), str(ROOT / "tests")])
    environment = os.environ | {"PYTHONPATH": paths, "NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-P", Path(__file__).with_name("extended_model.py")]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.stdout == "checked\n", done.stderr

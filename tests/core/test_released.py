"""What was written against 0.1.0, and what it stored, still works. See released/SOURCE.md."""

import importlib
import subprocess
import sys
import tarfile
from functools import reduce
from pathlib import Path

import pytest
from released.surface import arguments_of, flags

from agulhas import Project
from agulhas.store.format import table_columns
from agulhas.store.hashing import hash_of_file

RELEASED = Path(__file__).parent / "released"
# The compiled kernels' own work space, which changes whenever the model gains a term.
KERNELS = "model.sardine.kernels."


def broken_by(now, before):
    """The arguments that a call written for `before` would get wrong."""
    in_place = [name.rstrip("=") for name in now if not name.startswith("*")]
    old_place = [name.rstrip("=") for name in before if not name.startswith("*")]
    moved = [name for at, name in enumerate(old_place) if in_place[at : at + 1] != [name]]
    gone = {name.strip("*=") for name in before} - {name.strip("*=") for name in now}
    needed = {name.strip("*") for name in now if not name.endswith("=")}
    return sorted({*moved, *gone, *(needed - {name.strip("*") for name in before})})


def test_the_check_sees_each_way_to_break_a_call():
    assert broken_by(["a", "b=", "c=", "*d="], ["a", "b", "*c="]) == []
    assert broken_by(["b", "a"], ["a", "b"]) == ["a", "b"]
    assert broken_by(["a", "b", "*d"], ["a", "b=", "*c="]) == ["b", "c", "d"]


def test_every_name_argument_flag_and_setting_is_kept():
    commands, broken = dict(flags()), {}
    for line in (RELEASED / "surface.txt").read_text(encoding="utf-8").splitlines():
        name, *before = line.split()
        module, inner = name.split(":")
        try:
            if module == "agulhas":
                now = commands[name]
            else:
                found = importlib.import_module(f"agulhas.{module}")
                now = arguments_of(reduce(getattr, inner.split("."), found))
        except (AttributeError, KeyError, ModuleNotFoundError):
            broken[name] = "gone"
            continue
        if before and not name.startswith(KERNELS) and (wrong := broken_by(now, before)):
            broken[name] = wrong
    assert broken == {}


# After the tutorial, so that the models are compiled once.
@pytest.mark.usefixtures("tutorial")
def test_its_program_runs_on_its_project_and_leaves_its_release_whole(tmp_path):
    with tarfile.open(RELEASED / "project.tar.xz") as kept:
        kept.extractall(tmp_path, filter="data")
    project, release = Project(tmp_path), tmp_path / "releases" / "r1"

    def frozen():
        return {path: hash_of_file(path) for path in release.rglob("*") if path.is_file()}

    def columns():
        with project.reading() as con:
            return {(table, name) for table, each in table_columns(con).items() for name in each}

    files, before = frozen(), columns()
    subprocess.run([sys.executable, RELEASED / "annual_cycle.py", tmp_path], check=True)
    assert before - columns() == set()
    assert frozen() == files

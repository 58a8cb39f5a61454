"""The `published` example at each stage, made once and shared. Copy one before changing it."""

import gc
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest
from filelock import FileLock
from hypothesis import settings
from support import ROOT, blocks_in, copy_of

from agulhas import Project
from agulhas.app import report

gc.set_threshold(100_000)  # As the command does.
settings.register_profile("agulhas", derandomize=True, deadline=None, database=None)
settings.load_profile("agulhas")

# These compile little, so they fill the time in which the tutorial compiles the models.
EARLY_FOLDERS = ("catch", "files", "survey", "advice", "core")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests marked slow")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """One process takes the tutorial and all that needs it, so that the other never waits."""
    for item in items:
        if item.get_closest_marker("slow") and not config.getoption("--slow"):
            item.add_marker(pytest.mark.skip(reason="slow: pass --slow to run it"))
    files = {item.path for item in items if "tutorial" in item.fixturenames}
    for item in items:
        group = "tutorial" if item.path in files else item.path.stem
        item.add_marker(pytest.mark.xdist_group(group))
    items.sort(
        key=lambda item: (item.path not in files, item.path.parent.name not in EARLY_FOLDERS)
    )


@pytest.fixture(scope="session", autouse=True)
def rendering_in_this_process():
    """It has the libraries loaded already. The tutorial's commands render with workers."""
    with mock.patch.object(report, "usable_cores", lambda: 1):
        yield


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """Fills a named folder the first time that any of pytest's processes asks for it."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root

    def folder_from(name, make):
        with FileLock(root / f"{name}.lock"):
            if not (root / f"{name}.done").exists():
                (root / name).mkdir()
                make(root / name)
                (root / f"{name}.done").touch()
        return root / name

    return folder_from


@pytest.fixture(scope="session")
def published_built(made_once):
    return Project(made_once("built", lambda folder: Project.init(folder, "published").build()))


@pytest.fixture(scope="session")
def published_fitted(made_once, published_built):
    return Project(made_once("fitted", lambda to: copy_of(published_built.folder, to).fit()))


@pytest.fixture(scope="session")
def tutorial(made_once):
    """The project that the tutorial's commands leave, and what they printed."""

    def follow(folder):
        script = "".join(blocks_in(ROOT / "docs" / "tutorial.md", "sh"))
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        with (folder / "printed.txt").open("w") as printed:
            command = ["bash", "-e", "-c", script]
            subprocess.run(
                command, cwd=folder, env=os.environ | {"PATH": path}, stdout=printed, check=True
            )

    folder = made_once("tutorial", follow)
    return SimpleNamespace(folder=folder / "pelagic", printed=(folder / "printed.txt").read_text())


@pytest.fixture(scope="session")
def published(made_once, tutorial):
    """Fully run, with its documents: the tutorial's release, so that all is not run twice."""

    def thaw(folder):
        copy_of(tutorial.folder / "releases" / "2007", folder)
        shutil.copytree(tutorial.folder / "reports", folder / "reports", dirs_exist_ok=True)

    return Project(made_once("published", thaw))


@pytest.fixture
def editable(tmp_path):
    """Gives a test its own copy of a shared project."""
    return lambda project: copy_of(project.folder, tmp_path / "copy")

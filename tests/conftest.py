"""The `published` example at each stage, made once and shared. Copy one before changing it."""

import shutil

import pytest
from hypothesis import settings

from agulhas import Project

settings.register_profile("agulhas", derandomize=True, deadline=None, database=None)
settings.load_profile("agulhas")


def copy_of(project, folder):
    shutil.copytree(project.folder, folder, dirs_exist_ok=True)
    return Project(folder)


@pytest.fixture(scope="session")
def published_built(tmp_path_factory):
    project = Project.init(tmp_path_factory.mktemp("built"), "published")
    project.build()
    return project


@pytest.fixture(scope="session")
def published_fitted(published_built, tmp_path_factory):
    project = copy_of(published_built, tmp_path_factory.mktemp("fitted"))
    project.fit()
    return project


@pytest.fixture(scope="session")
def published(published_fitted, tmp_path_factory):
    project = copy_of(published_fitted, tmp_path_factory.mktemp("published"))
    project.advise()
    project.report(html=True)
    return project


@pytest.fixture
def editable(tmp_path):
    """Gives a test its own copy of a shared project."""
    return lambda project: copy_of(project, tmp_path / "copy")

import pytest
from safety_support import run_own_sql

from agulhas import Project


@pytest.fixture
def bare(tmp_path):
    """A project whose database has the declared tables and nothing else, which is quick to make."""
    (tmp_path / "project" / "inputs").mkdir(parents=True)
    project = Project(tmp_path / "project")
    run_own_sql(project, {})
    return project


@pytest.fixture
def outside(tmp_path):
    """A folder beside the project, which must end each test as it began."""
    folder = tmp_path / "outside"
    folder.mkdir()
    (folder / "private.csv").write_text("word\nsecret\n")
    yield folder
    assert {path.name: path.read_text() for path in folder.iterdir()} == {
        "private.csv": "word\nsecret\n"
    }

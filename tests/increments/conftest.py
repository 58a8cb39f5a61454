import pytest
from small_project import start, write

from agulhas import Project
from agulhas.reports import publish


@pytest.fixture(scope="module")
def ran(made_once):
    """The small project, run. Its documents are the pages that layout, which is slow, would get."""

    def run(folder):
        project = start(folder)
        write(project, "note.csv", "word\none\n")
        project.run(from_scratch=True)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(publish, "to_pdf", str.encode)
        yield Project(made_once("small", run))

"""Today's documents come from an earlier version's database, which stays as it was."""

import tarfile

from pypdf import PdfReader
from support import ROOT

from agulhas import Project


def test_its_advice_is_reported_as_stored_and_not_as_stale(tmp_path):
    with tarfile.open(ROOT / "tests/core/formats/format-1.tar.xz") as kept:
        kept.extractall(tmp_path, filter="data")
    project = Project(tmp_path)
    before = project.database_path.read_bytes()
    advice, *_ = project.report(["advice"])
    first_page = PdfReader(advice).pages[0].extract_text()
    assert "90,776" in first_page and "OUT OF DATE" not in first_page
    assert project.database_path.read_bytes() == before

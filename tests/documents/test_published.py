"""The whole chain on the real record, read back from the PDFs."""

import re

import pytest
from pypdf import PdfReader

STEMS = [
    "advice-2008",
    "advice-illustration-2011",
    "assessment-anchovy",
    "assessment-sardine",
    "data-record",
]


def reader(project, stem):
    return PdfReader(project.reports_folder / f"{stem}.pdf")


def test_the_2008_limits_are_stored_and_on_page_one(published):
    limits = published.sql(
        "SELECT year, species, kind, round(tonnes, 1) FROM advice.catch_limit ORDER BY ALL"
    )
    assert limits.rows() == [
        (2008, "anchovy", "tac", 247_500),
        (2008, "sardine", "tab", 28_565.9),
        (2008, "sardine", "tac", 90_776.1),
    ]
    first_page = reader(published, "advice-2008").pages[0].extract_text()
    assert all(figure in first_page for figure in ("90,776", "247,500", "28,565.9"))
    assert "Contents" in first_page


def test_each_result_says_what_lies_behind_it(published):
    results = published.sql("FROM meta.result")
    assert {"fit", "advice", "projection"} <= set(results["kind"])
    assert not results["stale"].any()
    assert results["input_hashes"].str.contains("survey_biomass.csv").all()


@pytest.mark.parametrize("stem", STEMS)
def test_a_document_is_tagged_bookmarked_and_free_of_nan(published, stem):
    document = reader(published, stem)
    assert "/StructTreeRoot" in document.root_object
    assert b"pdfuaid" in document.root_object["/Metadata"].get_data()
    assert document.outline
    html = (published.reports_folder / f"{stem}.html").read_text(encoding="utf-8")
    assert not re.search(r'<img(?![^>]* alt="[^"])', html)
    text = re.sub(r"(?s)<style>.*?</style>|<[^>]*>", " ", html)
    assert not re.search(r"\b(nan|inf|NaN|SIMULATED)\b|\sNone[\s,.]*$", text, re.MULTILINE)


@pytest.mark.parametrize("stem", STEMS)
def test_a_document_repeats_byte_for_byte(tutorial, stem):
    first, again = (
        (folder / "reports" / f"{stem}.pdf").read_bytes()
        for folder in (tutorial.folder, tutorial.folder / "releases" / "2007")
    )
    assert first == again

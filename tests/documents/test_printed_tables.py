"""`agulhas export --document`: the numbers behind a page."""

import re
import shutil
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader
from support import cli

from agulhas import Project
from agulhas.reports.blocks import Column, Table
from agulhas.reports.cells import sheet_columns
from agulhas.reports.text import percent, significant

FORMULA = "=1+1"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wide") / "cod"
    shutil.copytree(Path(__file__).parent / "faults" / "wide_age_table", folder)
    (folder / "inputs" / "corrections.csv").write_text(
        "input,condition,action,column_name,value,row_count,reason\n"
        f"otoliths,age = 18,set,age,30,1,{FORMULA}\n"
    )
    (folder / "agulhas.toml").write_text("[project]\nfirst_month = 1\nsimulated = true\n")
    project = Project(folder)
    project.build()
    return project


def read_sheets(path):
    """The filled cells of each row, as the file types them. A formula is an error."""

    def value(cell):
        assert cell.find("{*}f") is None
        return "".join(cell.itertext()) if cell.get("t") else float(cell.findtext("{*}v"))

    with zipfile.ZipFile(path) as archive:
        names = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
        return {
            name.get("name"): [
                [value(cell) for cell in row if len(cell)]
                for row in ElementTree.fromstring(
                    archive.read(f"xl/worksheets/sheet{at}.xml")
                ).find("{*}sheetData")
            ]
            for at, name in enumerate(names, start=1)
        }


def test_every_printed_table_is_a_sheet_under_its_number_and_caption(project):
    outcome = cli("export", "--document", "data-record", "--project", project.folder)
    path = project.folder / "exports" / "data-record.xlsx"
    assert (outcome.exit_code, outcome.stdout.strip()) == (0, str(path))
    sheets = read_sheets(path)
    (pdf,) = project.report(["data-record"])
    text = "\n".join(page.extract_text() for page in PdfReader(pdf).pages)
    printed = re.sub(r"\s+", "", text)
    numbers = re.findall(r"^Table (\d+)\. ", text, re.MULTILINE)
    assert list(sheets) == [f"Table {number}" for number in numbers]
    assert all(re.sub(r"\s+", "", rows[0][0]) in printed for rows in sheets.values())
    assert all("SIMULATED" in rows[1][0] for rows in sheets.values())

    # Ages 3 to 30 take two parts on the page, and one sheet.
    (ages,) = (name for name, rows in sheets.items() if "Numbers at age" in rows[0][0])
    assert f"{ages}, continued." in text
    headings, quarter = sheets[ages][3:5]
    assert (headings[2], headings[-1], quarter[:2]) == ("3", "30+", [2020, 1])
    thousands = 10e6 / (0.01 * (40.5**3 + 45.5**3)) / 1000
    assert quarter[2] == quarter[-1] == pytest.approx(thousands, rel=1e-9)

    assert any(FORMULA in row for rows in sheets.values() for row in rows)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("--document", "assesment"), "assessment"),
        (("--document", "advice", "--format", "csv"), "one Excel workbook"),
        (("--document", "advice", "catch.tonnes"), "name no table"),
    ],
)
def test_a_wrong_request_is_refused(project, arguments, expected):
    outcome = cli("export", *arguments, "--project", project.folder)
    assert outcome.exit_code != 0
    assert expected in outcome.stderr


def test_a_kind_with_no_document_writes_nothing(project):
    assert project.export(document="assessment") == []


@pytest.mark.parametrize(
    ("column", "values", "expected"),
    [
        (Column("x", "X", 1), [1.2345, None, "none"], [[1.2345, None, "none"]]),
        (Column("x", "X", format=percent), [0.2345], [[0.2345]]),
        (Column("x", "X", format=significant), [-1.5432e-7], [[-1.5432e-7]]),
        (Column("x", "X", format=lambda t: f"{t / 1000:.1f}"), [20, 2560], [[0.02, 2.56]]),
        (Column("x", "X", 0), ["3.5%*", "*1,204.5", "†"], [[0.035, 1204.5, "†"]]),
        (Column("x", "X", 0), ["55.8 ± 1.6", "no limit"], [[55.8, "no limit"], [1.6, None]]),
        (Column("x", "X", 0), ["19–1,197", None], [[19, None], [1197, None]]),
        (Column("x", "X", 0), ["−0.49 to −0.13"], [[-0.49], [-0.13]]),
        (Column("x", "X"), [2020, "007", "1984–1986"], [[2020, "007", "1984–1986"]]),
    ],
)
def test_numbers_are_numbers_in_the_printed_unit_and_text_is_text(column, values, expected):
    columns = sheet_columns(Table("t", "Caption", [column], [{"x": value} for value in values]))
    assert [[cell.value for cell in each.cells] for each in columns] == expected

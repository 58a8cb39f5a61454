"""A workbook is read as Excel shows it."""

import io
import re
import zipfile
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter
from files_support import entry, new_folder, place, workbook

folder = pytest.fixture(new_folder, name="folder")

MONTHLY = ["species", "area", "fleet", "year", "month", "tonnes"]
BIOMASS = ["species", "area", "survey", "year", "biomass_t", "CV (%)"]
OLD_WORKBOOK = (Path(__file__).parent / "as_shown.xls").read_bytes()


def sheet_with(rows, merges=(), formats=None, hidden=()):
    """An xlsx file. `merges` are ranges, and `formats` are by cell."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for cells in merges:
            sheet.merge_range(cells, None)
        for row, values in enumerate(rows):
            for at, cell in enumerate(values):
                style = (formats or {}).get(f"{chr(65 + at)}{row + 1}")
                style = {"num_format": style} if isinstance(style, str | int) else style
                sheet.write(row, at, cell, style and book.add_format(style))
        for row in hidden:
            sheet.set_row(row - 1, options={"hidden": True})
    return data.getvalue()


def edited(data, *changes, add=()):
    """The workbook with patterns replaced in its XML, and empty parts added."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(result, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            for pattern, replacement in changes:
                text = re.sub(pattern, replacement, text)
            new.writestr(name, text)
        for name in add:
            new.writestr(name, "<x/>")
    return result.getvalue()


def test_merged_labels_titles_totals_and_notes(folder):
    rows = [
        ["Monthly catch"],
        MONTHLY,
        [],
        ["sardine", "west", "anchovy_bycatch", 2005, 1, 7],
        [None, None, None, None, 2, 8],
        [None, None, "Sub-total", None, None, 15],
        ["anchovy", "west", None, 2005, 1, 9],
        ["Total", None, None, None, None, 24],
        ["From the landing sheets"],
    ]
    merges = ["A1:F1", *(f"{each}2:{each}3" for each in "ABCDEF"), "A4:A6", "B4:B6", "C4:C5"]
    merges += ["D4:D5", "C6:E6", "A8:E8", "A9:F9"]
    folder.read({"catch_tonnes.xlsx": sheet_with(rows, merges)})
    assert folder.rows("catch_tonnes", ",".join(MONTHLY)) == [
        ("sardine", "west", "anchovy_bycatch", 2005, 1, 7),
        ("sardine", "west", "anchovy_bycatch", 2005, 2, 8),
        ("anchovy", "west", None, 2005, 1, 9),
    ]
    assert not folder.notes("warning")


def test_a_cut_off_merged_across_months_holds_for_each(folder):
    rows = [["species", "year", "Jan", "Feb", "Mar"], ["sardine", 2005, 12, None, 13]]
    folder.read({"cutoff_overrides.xlsx": sheet_with(rows, ["C2:D2"])})
    assert folder.values("cutoff_cm", "cutoff_overrides") == [12, 12, 13]


def test_a_merged_amount_is_not_counted_twice(folder):
    rows = [MONTHLY, ["sardine", "west", None, 2005, 1, 7], ["sardine", "west", None, 2005, 2]]
    problem = folder.problem({"catch_tonnes.xlsx": sheet_with(rows, ["F2:F3"])})
    assert place(problem)[1:] == (3, "tonnes", "7 (merged with F2)")
    rows = [["species", "area", "year", "Jan", "Feb", "Mar"], ["sardine", "west", 2005, 7, None, 1]]
    problem = folder.problem({"catch_tonnes.xlsx": sheet_with(rows, ["D2:E2"])})
    assert place(problem)[1:] == (2, "Feb", "7 (merged with D2)")


@pytest.mark.parametrize(
    ("cell", "style"), [(0.235, 9), (0.235, "0.0%;[Red]-0.0%"), (23.5, '0.0"%"'), (23.5, "0.0")]
)
def test_percent_formats(folder, cell, style):
    rows = [BIOMASS, ["sardine", "all", "november", 2005, 4e5, cell]]
    folder.read({"survey_biomass.xlsx": sheet_with(rows, formats={"F2": style})})
    assert folder.values("cv", "survey_biomass") == [0.235]


def test_formats_that_show_a_unit_or_thousands(folder):
    def files(heading, style):
        rows = [[*MONTHLY[:5], heading], ["sardine", "west", None, 2005, 1, 4200]]
        return {"catch_tonnes.xlsx": sheet_with(rows, formats={"F2": style})}

    assert folder.problem(files("tonnes", '0 "kg"')).value == "4200 kg"
    assert folder.read(files("tonnes (kg)", '0 "kg"')).values("tonnes", "catch_tonnes") == [4.2]
    for style in ('#,##0 "tons"', "#,##0,"):
        assert folder.read(files("tonnes", style)).values("tonnes", "catch_tonnes") == [4200]
    assert "divided by a thousand" in folder.problem(files("tonnes ('000)", "#,##0,")).expected


def test_hidden_and_struck_rows_are_read_with_a_warning(folder):
    rows = [MONTHLY, *(["sardine", "west", None, 2005, month, 7] for month in (1, 2, 3))]
    data = sheet_with(rows, formats={"F4": {"font_strikeout": True}}, hidden=[3])
    assert len(folder.read({"catch_tonnes.xlsx": data}).values("tonnes", "catch_tonnes")) == 3
    assert "row 3, though hidden" in folder.notes("warning")
    assert "row 4, though struck out" in folder.notes("warning")


def with_formula(formula, stored):
    return workbook({"S": [MONTHLY, ["sardine", "west", None, 2005, 1, (formula, stored)]]})


NOT_ON_LOAD = (' fullCalcOnLoad="1"', "")


@pytest.mark.parametrize(
    "changes",
    [
        [],
        [NOT_ON_LOAD],
        [("</f><v>0</v>", "</f>")],
        [("<f>E2.2</f><v>0</v>", '<f t="shared" si="0"/><v/>')],
    ],
)
def test_a_formula_that_was_never_calculated_is_named(folder, changes):
    problem = folder.problem({"catch_tonnes.xlsx": edited(with_formula("=E2*2", 0), *changes)})
    assert place(problem)[1:3] == (2, "tonnes") and "no stored result" in problem.expected


def test_a_formulas_true_result_is_read(folder):
    by_excel = edited(with_formula("=E2-1", 0), NOT_ON_LOAD, add=["xl/calcChain.xml"])
    sums = with_formula("=(15.1+24.9)*2-(-1)", 0)
    for data, tonnes in ((with_formula("=E2*2", 2), 2), (by_excel, 0), (sums, 81)):
        assert folder.read({"catch_tonnes.xlsx": data}).values("tonnes", "catch_tonnes") == [tonnes]


def test_last_rows_of_formulas_or_errors_are_not_lost_in_silence(folder):
    rows = [MONTHLY, ["sardine", "west", None, 2005, 1, 7], [("=Other!A1", "#REF!")] * 6]
    folder.read({"catch_tonnes.xlsx": workbook({"S": rows})})
    assert "skipped row 3, in which every cell is an error" in folder.notes("warning")
    rows[2] = [("=Other!A1", "")] * 6
    problems = folder.problems({"catch_tonnes.xlsx": workbook({"S": rows})})
    assert [problem.row for problem in problems] == [3] * 6


def test_an_error_cannot_deselect_a_row(folder):
    rows = [[*MONTHLY, "use"], *(["sardine", "west", None, 2005, m, 7, "yes"] for m in (1, 2))]
    rows[2][6] = ("=NA()", "#N/A")
    settings = entry("catch_tonnes", 'only_rows = { use = "yes" }')
    assert folder.problem({"catch_tonnes.xlsx": workbook({"S": rows})}, settings).row == 3


def test_an_old_workbook_is_read_as_shown_too(folder):
    def sheet(name, sheet):
        return entry(name, 'file = "book.xls"', f'sheet = "{sheet}"')

    folder.read(
        {"book.xls": OLD_WORKBOOK}, sheet("catch", "Landings") + sheet("survey_biomass", "CV")
    )
    assert folder.rows("catch", "vessel,landing_date") == [("V1", date(2005, 3, d)) for d in (7, 8)]
    assert folder.values("cv", "survey_biomass") == [0.235]
    assert "row 3, though hidden" in folder.notes("warning")
    problem = folder.problem({}, sheet("catch", "Formula"))
    assert place(problem)[1:3] == (2, "tonnes") and "no stored result" in problem.expected

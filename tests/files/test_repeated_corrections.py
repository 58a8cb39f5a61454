"""A correction that does what the reader does itself is applied once."""

import io

import pytest
import xlsxwriter
from files_support import HEADINGS, LANDINGS, entry, new_folder

from agulhas.store.errors import InputError

folder = pytest.fixture(new_folder, name="folder")

COLUMNS = "input,condition,action,column_name,value,row_count,reason\n"
ROWS = [
    ["007", "Geë", "2005-01-06", "sardine", 49440],
    ["008", "V2", "2005-01-31", "round_herring", 1234567],
    ["009", "V2", "2005-02-01", "anchovy", 20000],
]
ALL_IN_KG = "catch,tonnes > 0,multiply,tonnes,0.001,3,In kg"


def read(folder, corrections, heading="tonnes", rows=ROWS, merge=None, shown="General", more=()):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        style = book.add_format({"num_format": shown})
        for number, row in enumerate([[*HEADINGS.split(",")[:4], heading], *rows, *more]):
            sheet.write_row(number, 0, row, style)
        if merge:
            sheet.merge_range(*merge, style)
    files = {"catch.xlsx": data.getvalue(), "corrections.csv": COLUMNS + corrections}
    return folder.read(files, entry("catch", f'columns = {{ tonnes = "{heading}" }}'))


@pytest.mark.parametrize(
    "corrections",
    [
        ALL_IN_KG,
        "catch,tonnes > 40000,multiply,tonnes,0.001,2,a\ncatch,landing_id = 009,set,tonnes,20,1,b",
        "catch,vessel = V2,multiply,tonnes,0.001,2,a\ncatch,vessel != V2,multiply,tonnes,1e-3,1,b",
        "catch,tonnes = 49440,set,tonnes,49.44,1,Only this one was noticed",
        "catch,tonnes = 49440,multiply,tonnes,0.001,1,Only this one was noticed",
    ],
)
def test_a_unit_in_the_heading_is_applied_once(folder, corrections):
    assert read(folder, corrections, "Landed (kilos)").rows() == LANDINGS


def test_the_same_factor_for_one_row_applies_as_well_and_warns(folder):
    rows = [*ROWS[:2], [*ROWS[2][:4], 20_000_000]]
    read(folder, "catch,landing_id = 009,multiply,tonnes,0.001,1,In g", "Landed (kg)", rows)
    assert folder.rows() == LANDINGS
    assert "corrections.csv row 2, was applied on top" in folder.notes("warning")


@pytest.mark.parametrize(
    "layout", [{"heading": "Landed (x bins)"}, {"more": [["Note: all weights are in kilos"]]}]
)
def test_only_corrections_of_the_whole_column_settle_a_doubtful_unit(folder, layout):
    assert read(folder, ALL_IN_KG, **layout).rows() == LANDINGS
    assert "converted once" in folder.notes("warning")
    with pytest.raises(InputError, match="Set `units"):
        read(folder, "catch,vessel = V2,multiply,tonnes,0.001,2,In kg", **layout)


def test_a_unit_in_the_cells_format_is_applied_once(folder):
    read(folder, "catch,source_row > 1,multiply,tonnes,0.001,3,In kg", shown='0 "kg"')
    assert folder.rows() == LANDINGS


@pytest.mark.parametrize("condition", ["vessel =", "source_row = 4"])
def test_a_merged_label_can_be_filled_in_again(folder, condition):
    read(folder, f"catch,{condition},set,vessel,V2,1,Merged\n{ALL_IN_KG}", merge=("B3:B4", "V2"))
    assert folder.rows() == LANDINGS


def test_the_blank_under_a_merged_amount_can_be_filled_in(folder):
    mends = f"catch,tonnes =,set,tonnes,20000,1,Merged\n{ALL_IN_KG}"
    assert read(folder, mends, merge=("E3:E4", 1234567)).rows() == LANDINGS


@pytest.mark.parametrize(
    ("row", "condition"),
    [
        (["010", "V2", "2005-02-01", "Subtotal", 20000], "species = Subtotal"),
        (["Total", None, None, None, 1304007], "landing_id = Total"),
        (["#N/A"] * 5, "source_row = 5"),
    ],
)
def test_a_row_that_is_skipped_anyway_can_be_excluded(folder, row, condition):
    read(folder, f"catch,{condition},exclude,,,1,No landing\n{ALL_IN_KG}", more=[row])
    assert folder.rows() == LANDINGS
    with pytest.raises(InputError, match="which is 0 rows"):
        read(folder, f"catch,vessel = V9,exclude,,,1,Outlived\n{ALL_IN_KG}", more=[row])


def test_cells_that_show_a_percentage_are_not_scaled_back(folder):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["species", "area", "survey", "year", "biomass_t", "CV (%)"])
        sheet.write_row(1, 0, ["sardine", "all", "november", 2005, 900_000])
        sheet.write(1, 5, 0.25, book.add_format({"num_format": "0%"}))
    mend = COLUMNS + "survey_biomass,year = 2005,multiply,cv,100,1,The cells hold fractions"
    folder.read({"survey_biomass.xlsx": data.getvalue(), "corrections.csv": mend})
    assert folder.values("cv", "survey_biomass") == [0.25]

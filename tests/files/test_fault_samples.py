"""Small invented projects that are easily misread, and messages that must be true."""

from datetime import date
from pathlib import Path

import pytest
from files_support import CATCH, HEADINGS, entry, new_folder

from agulhas.etl.reading.inputs import read_inputs
from agulhas.store.errors import InputError
from agulhas.store.settings import parse_settings

folder = pytest.fixture(new_folder, name="folder")


def sample(name):
    project = Path(__file__).parent / "faults" / name
    settings = "".join(path.read_text() for path in project.glob("agulhas.toml"))
    return read_inputs(project / "inputs", parse_settings(settings), None)


EVERY_ROW = slice(None)


@pytest.mark.parametrize(
    ("name", "column", "rows", "expected"),
    [
        ("percent_cells", "survey_biomass.cv", EVERY_ROW, [0.235, 0.31, 0.18]),
        ("unit_in_heading", "catch.tonnes", EVERY_ROW, [4.2]),
        ("merged_cells", "catch_tonnes.fleet", slice(2, None), ["anchovy_bycatch"] * 3),
        ("uncalculated_formula", "catch.tonnes", EVERY_ROW, [80, 40]),
        ("dates_1904", "catch.landing_date", EVERY_ROW, [date(2005, 3, d) for d in (7, 8, 9)]),
        ("subtotal_row", "catch.species", EVERY_ROW, ["anchovy", "sardine"]),
        ("whole_number", "recruit_survey.mean_weight_g", slice(1), [3.101]),
        ("blank_condition", "otoliths.age", EVERY_ROW, [3]),
    ],
)
def test_a_sample_gives_its_right_result(name, column, rows, expected):
    table, column = column.split(".")
    assert sample(name).tables[table].get_column(column).to_list()[rows] == expected


def test_rows_are_counted_as_each_file_has_them():
    files = sample("provenance_rows").files
    assert [rows for name, _, _, rows in files if name == "lfreq"] == [4, 1]


def test_long_fish_are_offered_both_remedies():
    with pytest.raises(InputError) as refused:
        sample("large_fish")
    assert "raise catch.max_length_cm" in str(refused.value).replace("`", "").lower()
    assert "units" in str(refused.value)


def test_a_port_is_not_offered_as_the_identifier(folder):
    notes = sample("landing_site_hint").log.notes
    assert any("did not read LandingSite, and found no landing_id" in note for *_, note in notes)
    text = "{},species,length_cm,count\nA,sardine,15,1"
    problem = folder.problem({"lfreq.csv": text.format("SampleSite")})
    assert problem.expected.startswith("a column sample_id")
    for slip in ("sample_di", "sampel_id", "sample_idd"):
        assert "Did you mean sample_id" in folder.problem({"lfreq.csv": text.format(slip)}).expected


def test_an_error_has_one_count(folder):
    files = {
        "catch.csv": HEADINGS + "\nL1,V,2005-01-01,sardine,1" * 1501,
        "lfreq.csv": "sample_id,species,length_cm,count\nS,sardine,15,1",
        "samples.csv": "sample_id,vessel" + "\nS,V" * 1201,
    }
    settings = entry("lfreq", 'lookup = { file = "samples.csv", key = "sample_id" }')
    heading, *lines = str(InputError(folder.problems(files, settings))).splitlines()
    assert heading.startswith("2,700 problems") and len(lines) == 42
    assert "1,480 more" in lines[-2] and "1,180 more" in lines[-1]


def weights(cells, cv):
    rows = [f"anchovy\tall\t{year}\t{cv}\t{cell}\t100" for year, cell in enumerate(cells, 1990)]
    headings = "species\tarea\tyear\tcv\tmean_weight_g\tnumbers_billion"
    return {"recruit_survey.csv": "\n".join([headings, *rows])}


@pytest.mark.parametrize(
    ("mark", "cv", "odd", "value"),
    [(".", "", "10", 10), (".", "0.25", "2,5", 2.5), (",", "0,25", "2.5", 2.5)],
)
def test_one_odd_number_does_not_condemn_the_others(folder, mark, cv, odd, value):
    cells = [f"3{mark}{digits}" for digits in range(100, 112)]
    read = folder.read(weights([*cells, odd], cv)).values("mean_weight_g", "recruit_survey")
    assert (read[0], read[-1]) == (3.1, value)


def test_one_row_without_a_trailing_separator_does_not_condemn_the_others(folder):
    rows = [f"L{number},V,2005-01-01,sardine,1," for number in range(9)]
    text = "\n".join([HEADINGS, *rows, CATCH.splitlines()[1]])
    assert len(folder.read({"catch.csv": text}).rows()) == 10


def test_one_odd_row_of_a_landing_or_sample_is_the_one_named(folder):
    days = zip(("sardine", "anchovy", "mackerel"), (9, 7, 7), strict=True)
    text = HEADINGS + "".join(f"\nL1,V,2005-01-0{day},{name},1" for name, day in days)
    assert folder.problem({"catch.csv": text}).row == 2
    rows = "".join(f"\nS,cod,{length},1,9000" for length in (600, 55, 60, 61, 65))
    files = {
        "catch.csv": CATCH,
        "lfreq.csv": "sample_id,species,length_cm,count,sample_mass_g" + rows,
    }
    assert folder.problem(files).row == 2

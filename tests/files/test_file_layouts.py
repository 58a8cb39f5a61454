"""Users' own names, codes, units and layouts."""

from datetime import date

import pytest
from files_support import CATCH, LANDINGS, entry, new_folder, place, workbook

folder = pytest.fixture(new_folder, name="folder")

WEST_SARDINE = 'constants = { species = "sardine", area = "west" }'
PRINTED = """Table 3a. Monthly sardine catch (in thousands of tons)
Year\tJan\tFeb\tMar\tTotal
1984\t1.980\t6.802\t0.000\t8.782
1985\t3.641\t-\t6.198\t9.839
Mean\t2.811\t6.802\t3.099\t9.311
"""
FISH = "sample,length (mm),weight_g\n1,300,270.1\n1,310,280.2\n1,300,260\n02,250,100\n02,250,\n"
SAMPLES = "sample;date;area;sample_kg\n1;31/01/2022;08;0,8103\n2;01/02/2022;28;9,831\n"
ONE_ROW_A_FISH = (
    'file = "fish.csv"',
    "one_row_per_fish = true",
    'columns = { sample_id = "sample" }',
    'constants = { species = "herring" }',
)
LOOKUP = (
    'lookup = { file = "samples.csv", key = "sample", columns = { landing_date = "date", %s } }'
)


def test_own_names_codes_and_units(folder):
    text = """no,boat,day,code,weight,kind
        007,Geë,2005-01-06,PIL,49440,landed
        008,V2,2005-01-31,03,1234567,Landed
        008,V2,2005-01-31,03,5,dumped
        009,V2,2005-02-01,ane,20000,landed"""
    settings = '[inputs.codes.species]\nPIL = "sardine"\n3 = "redeye"\nANE = "anchovy"\n' + entry(
        "catch",
        'file = "2005/Sheets *.csv"',
        'columns = { landing_id = "no", vessel = "boat", landing_date = "day", species = "code", '
        'tonnes = "weight" }',
        'units = { tonnes = "kg" }',
        'only_rows = { kind = "landed" }',
    )
    assert folder.read({"2005/sheets a.csv": text}, settings).rows() == LANDINGS
    problem = folder.problem({"2005/sheets a.csv": text.replace("49440", "x")}, settings)
    assert place(problem) == ("2005/sheets a.csv", 2, "weight", "x")


@pytest.mark.parametrize("heading", ["Tonnes (kg)", "tonnes_kg", "tonnes\n,,,,kg"])
def test_a_unit_in_the_heading_is_converted(folder, heading):
    assert folder.read({"catch.csv": CATCH.replace("tonnes", heading)}).values("tonnes")[2] == 0.02
    assert "from kg to t" in folder.notes("notice")


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ('file = "landing.csv"', "landing.csv"),
        ('columns = { weight_kg = "tonnes" }', "weight_kg"),
        ('units = { tonnes = "mm" }', "mm"),
        ('units = { vessel = "kg" }', "vessel"),
        ('constants = { species = "sardine" }', "species"),
        ('columns = { tonnes = "kg" }', "landing_id, vessel, landing_date, species, tonnes"),
        ("one_row_per_fish = true", "catch"),
    ],
)
def test_a_mapping_that_cannot_apply_is_refused(folder, line, value):
    assert folder.problem({"catch.csv": CATCH}, entry("catch", line)).value == value


def test_one_row_a_fish_with_columns_from_a_second_file(folder):
    lookup = LOOKUP % 'pool_area = "area", sample_mass_g = "sample_kg"'
    folder.read({"fish.csv": FISH, "samples.csv": SAMPLES}, entry("lfreq", *ONE_ROW_A_FISH, lookup))
    assert folder.rows("lfreq", "landing_date,pool_area,sample_mass_g,length_cm,count") == [
        (date(2022, 1, 31), "08", 810.3, 30, 2),
        (date(2022, 1, 31), "08", 810.3, 31, 1),
        (date(2022, 2, 1), "28", 9831, 25, 2),
    ]
    assert set(folder.inputs.hashes) == {("lfreq", "fish.csv"), ("lfreq", "samples.csv")}


def test_fish_masses_add_up_unless_one_is_missing(folder):
    lines = (*ONE_ROW_A_FISH, LOOKUP % 'pool_area = "area"', 'fish_mass_column = "weight_g"')
    folder.read({"fish.csv": FISH, "samples.csv": SAMPLES}, entry("lfreq", *lines))
    assert folder.values("sample_mass_g", "lfreq") == [810.3, 810.3, None]


def test_lookup_faults_are_placed_in_the_file_that_has_them(folder):
    settings = entry("lfreq", *ONE_ROW_A_FISH, LOOKUP % 'pool_area = "area"')
    files = {"fish.csv": FISH + "3,200,50", "samples.csv": SAMPLES.replace("01/02", "30/02")}
    assert [place(problem) for problem in folder.problems(files, settings)] == [
        ("fish.csv", 7, None, "3"),
        ("samples.csv", 3, "date", "30/02/2022"),
    ]
    files = {"fish.csv": FISH, "samples.csv": SAMPLES + "1;31/01/2022;09;1"}
    assert place(folder.problem(files, settings)) == ("samples.csv", 4, None, "1")


def test_repeated_rows_are_summed_or_merged_only_on_request(folder):
    files = {"catch.csv": CATCH + "009,V2,2005-02-01,anchovy,20"}
    assert folder.problem(files).row == 5
    assert folder.read({}, entry("catch", 'repeated_rows = "sum"')).values("tonnes")[2:] == [40]
    assert folder.read({}, entry("catch", 'repeated_rows = "merge"')).rows() == LANDINGS


def test_a_printed_table_in_thousands_of_tonnes(folder):
    problem = folder.problem({"catch_tonnes.txt": PRINTED}, entry("catch_tonnes", WEST_SARDINE))
    assert 'units = { tonnes = "kt" }' in problem.expected
    folder.read({}, entry("catch_tonnes", WEST_SARDINE, 'units = { tonnes = "kt" }'))
    assert folder.rows("catch_tonnes", "year,month,tonnes") == [
        (1984, 1, 1980),
        (1984, 2, 6802),
        (1984, 3, 0),
        (1985, 1, 3641),
        (1985, 3, 6198),
    ]


@pytest.mark.parametrize(
    "rows",
    [
        [["Species", "Area", "Year", "January", "Feb."], ["sardine", "west", 1984, 5, 6]],
        [
            ["Species", "Area", "Year", "Month"],
            ["", "", "", "Jan", "Feb"],
            ["sardine", "west", 1984, 5, 6],
        ],
        [["Species", "Area", "Year", 1, 2], ["sardine", "west", 1984, 5, 6]],
        [
            ["species", "area", "month", 1984],
            ["sardine", "west", "Jan", 5],
            ["sardine", "west", 2, 6],
        ],
    ],
)
def test_year_by_month_needs_no_settings(folder, rows):
    folder.read({"catch_tonnes.xlsx": workbook({"S": rows})})
    assert folder.rows("catch_tonnes", "year,month,tonnes") == [(1984, 1, 5), (1984, 2, 6)]


def test_year_by_length(folder):
    text = (
        "survey;species;area;year;9;9,5;10 cm;total\nNovember;sardine;west;2005;1 000;2,5;;1002,5"
    )
    assert folder.read({"survey_length.csv": text}).rows(
        "survey_length", "survey,length_cm,numbers"
    ) == [("november", 9, 1000), ("november", 9.5, 2.5)]


def test_months_that_run_past_december_need_their_year_explained(folder):
    files = {"catch_tonnes.csv": "year,Nov,Dec,Jan\n1985,1,2,3"}
    assert "wide_year" in folder.problem(files, entry("catch_tonnes", WEST_SARDINE)).expected
    for meaning, years in (("fishing", [1984, 1984, 1985]), ("calendar", [1985] * 3)):
        folder.read({}, entry("catch_tonnes", WEST_SARDINE, f'wide_year = "{meaning}"'))
        assert folder.values("year", "catch_tonnes") == years
        assert "wide_year" not in folder.notes("warning")


def test_wide_year_on_a_long_table_is_not_ignored_in_silence(folder):
    files = {"catch_tonnes.csv": "year,month,tonnes\n1985,11,1\n1985,1,3"}
    folder.read(files, entry("catch_tonnes", WEST_SARDINE, 'wide_year = "fishing"'))
    assert folder.values("year", "catch_tonnes") == [1985, 1985]
    assert "`wide_year` is ignored" in folder.notes("warning")


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("year,Jan,Feb,Mrch\n1985,1,2,3", (1, "Mrch", "Mrch")),
        ("year,Jan,Feb\n1985,1,x", (2, "Feb", "x")),
        ("year,Jan,Feb\n85,1,2", (2, "year", "85")),
        ("year,Jan,Jan\n1985,1,2", (1, "Jan", "Jan")),
    ],
)
def test_no_cell_of_a_wide_table_is_lost(folder, text, where):
    problem = folder.problem({"catch_tonnes.csv": text}, entry("catch_tonnes", WEST_SARDINE))
    assert place(problem)[1:] == where


def test_several_files_fill_one_input_but_may_not_overlap(folder):
    settings = entry("catch_tonnes", 'file = "a.csv"', WEST_SARDINE)
    settings += entry("catch_tonnes", 'file = "b.csv"', WEST_SARDINE)
    files = {"a.csv": "year,Jan,Feb\n1985,1,2", "b.csv": "year,month,tonnes\n1985,3,4"}
    assert folder.read(files, settings).values("tonnes", "catch_tonnes") == [1, 2, 4]
    assert "a.csv row 2" in folder.problem({"b.csv": "year,month,tonnes\n1985,2,4"}, settings).value


def test_a_sum_drops_no_repeat_that_it_cannot_add(folder):
    files = {"catch_at_age.csv": "year,age,numbers_billion" + "\n2005,1,2" * 2}
    settings = entry("catch_at_age", WEST_SARDINE, 'repeated_rows = "sum"')
    assert "no duplicate rows" in folder.problem(files, settings).expected


def test_the_fish_measured_are_summed_with_their_numbers(folder):
    classes = ("15,100,5", "15,300,5", "16,1,1", "16,2,")
    rows = "".join(f"\nnovember,2005,{cells}" for cells in classes)
    files = {"survey_length.csv": "survey,year,length_cm,numbers,fish_measured" + rows}
    folder.read(files, entry("survey_length", WEST_SARDINE, 'repeated_rows = "sum"'))
    assert folder.rows("survey_length", "numbers,fish_measured") == [(400, 10), (3, None)]


def test_a_starred_last_row_is_no_footnote(folder):
    text, settings = "year,Jan,Feb\n2004,1,2\n", entry("catch_tonnes", WEST_SARDINE)
    assert folder.problem({"catch_tonnes.csv": text + "*2005,3,-"}, settings).value == "*2005"
    folder.read({"catch_tonnes.csv": text + "* Provisional, 2005"}, settings)
    assert "row 3 as a footnote" in folder.notes("notice")


def test_a_plus_group_across_the_top_stays_marked(folder):
    files = {"otoliths.csv": "source,year,length_cm,2,3+\nnovember,2005,15,4,5"}
    folder.read(files, entry("otoliths", WEST_SARDINE))
    assert folder.rows("otoliths", "age,is_plus_group") == [(2, False), (3, True)]


def test_months_down_the_side_need_their_year_explained_too(folder):
    files = {"catch_tonnes.csv": "month,1985\nNov,1\nDec,2\nJan,3"}
    assert "wide_year" in folder.problem(files, entry("catch_tonnes", WEST_SARDINE)).expected
    folder.read({}, entry("catch_tonnes", WEST_SARDINE, 'wide_year = "fishing"'))
    assert folder.values("year", "catch_tonnes") == [1984, 1984, 1985]


def test_choosing_rows_hides_neither_a_shifted_row_nor_a_unit(folder):
    text = "landing_date,species,tonnes,unit\n2005-01-06,cod,5,kg\n2005-01-07,cod,6,5,t"
    settings = entry("catch", 'only_rows = { unit = "kg" }')
    assert 'tonnes = "kg"' in folder.problem({"catch.csv": text}, settings).expected
    settings += 'units = { tonnes = "kg" }'
    assert folder.read({}, settings).values("tonnes") == [0.005]
    assert folder.problem({"catch.csv": text.replace("5,t", "5,kg")}, settings).row == 3


def test_a_looked_up_amount_has_its_unit_heeded_and_is_not_repeated_in_silence(folder):
    rows = "".join(f"\nL1,2005-01-06,{name}" for name in ("cod", "ling"))
    files = {
        "catch.csv": "landing_id,landing_date,species" + rows,
        "weights.csv": "landing_id,tonnes,unit\nL1,400,kg",
    }
    settings = entry("catch", 'lookup = { file = "weights.csv", key = "landing_id" }')
    assert 'tonnes = "kg"' in folder.problem(files, settings).expected
    folder.read({}, settings + 'units = { tonnes = "kg" }')
    assert "tonnes of row 2 went to several rows" in folder.notes("warning")

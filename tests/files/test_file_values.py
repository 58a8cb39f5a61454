"""Numbers, dates and names: read rightly, or refused with the setting that settles them."""

from datetime import date

import duckdb
import pytest
from files_support import CATCH, HEADINGS, LANDINGS, entry, new_folder, place, workbook

from agulhas.etl.inputs import declared_inputs
from agulhas.etl.load import load_inputs
from agulhas.store.errors import InputError
from agulhas.store.settings import Settings

folder = pytest.fixture(new_folder, name="folder")


def tonnages(cells, separator="\t"):
    rows = [("sardine", "west", year, 1, cell) for year, cell in enumerate(cells, 2000)]
    lines = [("species", "area", "year", "month", "tonnes"), *rows]
    return {"catch_tonnes.csv": "\n".join(separator.join(map(str, line)) for line in lines)}


def dated(cells):
    lines = [f'L{n},V,"{cell}",sardine,1' for n, cell in enumerate(cells)]
    return {"catch.csv": "\n".join([HEADINGS, *lines])}


@pytest.mark.parametrize(
    ("cells", "separator", "values"),
    [
        (["1,234", "0,5"], "\t", [1.234, 0.5]),
        (["1,234", "1,234.5"], "\t", [1234, 1234.5]),
        (["1,234", "2,000,000"], "\t", [1234, 2e6]),
        (["1,234"], ";", [1.234]),
        (["1.234", "1.234,5"], ";", [1234, 1234.5]),
        (["1.234", "7"], ";", [1.234, 7]),
        (["1.234", "2.5", "3,5"], ";", [1.234, 2.5, 3.5]),
        (
            ["1 234", "1\u202f234,5", "1'234.5", "1,5E3", "１２", "4 t"],
            ";",
            [1234, 1234.5, 1234.5, 1500, 12, 4],
        ),
    ],
)
def test_numbers(folder, cells, separator, values):
    assert folder.read(tonnages(cells, separator)).values("tonnes", "catch_tonnes") == values


@pytest.mark.parametrize(
    ("cells", "with_point", "with_comma"),
    [
        (["1,234"], 1234, 1.234),
        (["1,234", "2.5"], 1234, 1.234),
        (["1.234", "2,5"], 1.234, 1234),
        (["1.980", "6.802", "4.975", "523"], 1.98, 1980),
    ],
)
def test_ambiguous_numbers_need_the_setting(folder, cells, with_point, with_comma):
    problem = folder.problems(tonnages(cells))[0]
    assert (problem.row, problem.value) == (2, cells[0]) and "decimal_mark" in problem.expected
    for mark, value in ((".", with_point), (",", with_comma)):
        folder.read({}, f'[inputs]\ndecimal_mark = "{mark}"')
        assert folder.values("tonnes", "catch_tonnes")[0] == value


def test_the_projects_decimal_comma_leaves_files_with_points_alone(folder):
    folder.read(tonnages(["3.075"], ","), '[inputs]\ndecimal_mark = ","')
    assert folder.values("tonnes", "catch_tonnes") == [3.075]


def test_what_is_not_a_number_is_refused(folder):
    cells = [
        "12 34",
        "1,23,4",
        "inf",
        "NaN",
        "n/a",
        "5 kg",
        "about 5",
        "#DIV/0!",
        "5%",
        "1e999",
        "-1",
        "",
    ]
    assert [problem.value for problem in folder.problems(tonnages(cells))] == cells


def test_percentages_blanks_and_words_for_numbers(folder):
    text = "species,area,year,quarter,age,proportion,fish_aged\nsardine,All,2004.0,Q2,5+,10.4%,NA"
    folder.read({"catch_age_proportions.csv": text})
    (row,) = folder.rows("catch_age_proportions", "area,year,quarter,age,proportion,fish_aged")
    assert row == ("all", 2004, 2, 5, pytest.approx(0.104), None)


def test_a_fraction_is_not_rounded_to_a_whole_number(folder):
    problem = folder.problem({"recruit_survey_dates.csv": "year,start_date\n2004.5,2004-05-01"})
    assert (problem.value, problem.expected) == ("2004.5", "a whole number")


def test_dates(folder):
    cells = [
        *("31/01/2005", "31.1.2005", "2005/01/31", "20050131", "38383", "38383.75", "31-Jan-05"),
        *("31 Januarie 2005", "January 31st, 2005", "Mon, 31 Jan 2005", "31JAN2005"),
        *("2005-01-31 23:30:00", "2005-01-31T23:30:00+02:00", "31/01/2005 11:30 PM"),
    ]
    assert set(folder.read(dated(cells)).values("landing_date")) == {date(2005, 1, 31)}


def test_one_date_settles_the_order_of_all(folder):
    assert folder.read(dated(["1/2/2005", "1/31/2005"])).values("landing_date")[0].day == 2
    assert folder.read(dated(["1/2/85", "31/1/85"])).values("landing_date")[0] == date(1985, 2, 1)


@pytest.mark.parametrize(
    ("cell", "order", "value"),
    [
        ("01/02/2005", "day_first", date(2005, 2, 1)),
        ("01/02/2005", "month_first", date(2005, 1, 2)),
        ("05-01-31", "year_first", date(2005, 1, 31)),
    ],
)
def test_ambiguous_dates_need_the_setting(folder, cell, order, value):
    assert "date_order" in folder.problem(dated([cell])).expected
    assert folder.read({}, f'[inputs]\ndate_order = "{order}"').values("landing_date") == [value]


def test_the_year_comes_before_a_named_month_if_the_setting_says_so(folder):
    files = dated(["05-Jan-31", "31-Jan-2005", "Jan 31, 05"])
    folder.read(files, '[inputs]\ndate_order = "year_first"')
    assert folder.values("landing_date") == [date(2005, 1, 31)] * 3


def test_impossible_dates_are_refused(folder):
    bad = ["2005-02-30", "0205-01-01", "2005", "May 2005", "01/31/2005"]
    problems = folder.problems(dated([*bad, "30/01/2005", "29/01/2005"]))
    assert [problem.value for problem in problems] == bad


def test_dates_that_excel_half_converted_are_refused(folder):
    rows = [["L1", "V", date(2005, 6, 1), "sardine", 1], ["L2", "V", "31/01/2005", "sardine", 1]]
    problem = folder.problem({"catch.xlsx": workbook({"S": [HEADINGS.split(","), *rows]})})
    assert problem.row == 3 and "swapped" in problem.expected


def test_identifiers_agree_across_files(folder):
    files = {
        "catch.csv": CATCH.replace("009,V2", "009,v2") + "010,V2,2005-02-01,anchovy,1",
        "throw.xlsx": workbook({"S": [["landing_id", "throw_no", "pool_area"], [7, 1, 8]]}),
        "pool_areas.csv": "pool_area,coast,neighbours\n08,West,9\n09,west,08",
    }
    assert folder.read(files).rows("throw", "landing_id,pool_area") == [("007", "08")]
    assert folder.values("vessel") == ["Geë", "V2", "V2", "V2"]
    assert folder.values("neighbours", "pool_areas") == ["09", "08"]


def test_identifiers_that_one_file_tells_apart_stay_apart(folder):
    assert folder.read({"catch.csv": CATCH.replace("008", "7")}).values("landing_id")[:2] == [
        "007",
        "7",
    ]
    assert "007 and 7 to be different" in folder.notes("warning")


@pytest.mark.parametrize(
    ("listed", "name"), [("Pilchard,1", "sardine"), ("pilchard,1\nsardine,1", "pilchard")]
)
def test_a_synonym_yields_to_a_species_of_that_name(folder, listed, name):
    files = {"species.csv": f"species,length_step_cm\n{listed}"}
    files["catch.csv"] = CATCH.replace("sardine", "PILCHARD")
    assert folder.read(files).values("species")[0] == name == folder.values("species", "species")[0]


def test_every_problem_is_reported_in_one_pass_and_nothing_is_written(folder):
    con = duckdb.connect()
    folder.write({"catch.csv": CATCH})
    load_inputs(con, folder.path, Settings())
    folder.write(
        {
            "catch.csv": CATCH.replace("49.44", "-1").replace("01-31", "02-31") + CATCH[-29:],
            "species.csv": "species,length_step_cm\nsardine,0.5",
            "recruit_cutoffs.csv": "species,year,cutoff_cm\nsardin,2005,15\nsardine,,15",
            "throw.csv": "landing_id,throw_no,lattitude\n007,1,-34",
        }
    )
    with pytest.raises(InputError) as refused:
        load_inputs(con, folder.path, Settings())
    assert [place(problem) for problem in refused.value.problems] == [
        ("catch.csv", 2, "tonnes", "-1"),
        ("catch.csv", 3, "landing_date", "2005-02-31"),
        ("catch.csv", 5, "landing_id, species", "009, anchovy (as in row 4)"),
        ("recruit_cutoffs.csv", 2, "species", "sardin"),
        ("recruit_cutoffs.csv", 3, "year", ""),
        ("throw.csv", 1, "lattitude", "lattitude"),
    ]
    assert con.sql(f"SELECT {HEADINGS} FROM input.catch").fetchall() == LANDINGS
    assert con.sql("SELECT file, rows_loaded FROM meta.input_file").fetchall() == [("catch.csv", 3)]
    for declared in declared_inputs().values():
        assert con.table(declared.table.name).columns == [f.name for f in declared.table.columns]


def test_a_systematic_fault_is_counted_and_not_listed_in_full(folder):
    problems = folder.problems(dated(["soon"] * 1500))
    heading, *listed, rest = str(InputError(problems)).splitlines()
    assert heading.startswith("1,500 problems") and len(listed) == 20 and "1,480 more" in rest


def test_unread_columns(folder):
    assert folder.read({"catch.csv": HEADINGS + ",remarks\n"}).rows() == []
    assert folder.read({"catch.csv": CATCH.replace("vessel", "boat")}).values("vessel")[0] is None
    assert "did not read boat, and found no vessel" in folder.notes("warning")
    assert not folder.read({}, entry("catch", 'ignore_columns = ["boat"]')).inputs.log.notes

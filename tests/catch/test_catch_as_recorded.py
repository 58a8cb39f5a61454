"""Landings without identifiers, and time stamps with zones."""

from datetime import UTC, date, datetime

import polars as pl
import pytest
from support import write_inputs

from agulhas.etl.reading.inputs import read_inputs
from agulhas.store.errors import InputError, SettingsError
from agulhas.store.settings import parse_settings

TRIPS = """vessel,landing_date,species,tonnes
    V1,2001-03-05,anchovy,50
    V2,2001-03-05,sardine,7
    V1,2001-03-05,sardine,2
    V1,2001-03-06,sardine,40"""


@pytest.fixture
def read(tmp_path):
    def tables_and_warnings(files, settings=""):
        inputs = read_inputs(write_inputs(tmp_path, files), parse_settings(settings), None)
        warnings = [text for _, severity, text in inputs.log.notes if severity == "warning"]
        return inputs.tables, " ".join(warnings)

    return tables_and_warnings


def ids(tables, name="catch"):
    return [each.removeprefix("2001-03-") for each in tables[name]["landing_id"]]


def test_a_vessels_rows_of_one_date_are_one_landing(read):
    tables, warnings = read({"catch": TRIPS})
    assert (ids(tables), warnings) == (["05/V1/1", "05/V2/1", "05/V1/1", "06/V1/1"], "")


def test_a_second_landing_on_a_date_is_kept_apart_with_a_warning(read):
    tables, warnings = read({"catch": TRIPS + "\nV1,2001-03-05,sardine,30"})
    assert ids(tables)[-1] == "05/V1/2"
    assert "more than once on a date (rows 2, 4, 6)" in warnings


def test_another_area_is_another_landing_but_a_blank_one_is_not(read):
    catch = """vessel,landing_date,pool_area,species,tonnes
        V1,2001-03-05,A,anchovy,50
        V1,2001-03-05,,sardine,2
        V2,2001-03-05,A,anchovy,5
        V2,2001-03-05,B,sardine,6"""
    assert ids(read({"catch": catch})[0]) == ["05/V1/1", "05/V1/1", "05/V2/1", "05/V2/2"]


def test_without_a_vessel_each_row_is_a_landing(read):
    catch = "landing_date,species,tonnes\n2001-03-05,anchovy,5\n2001-03-05,sardine,1"
    tables, warnings = read({"catch": catch})
    assert ids(tables) == ["05/1", "05/2"]
    assert "each counts as directed" in warnings


@pytest.mark.parametrize("vessel", ["V1", ""])
def test_a_doubled_row_is_noticed(read, vessel):
    rows = "".join(f"\n{vessel},2001-03-05,cod,{tonnes}" for tonnes in (5, 6, 5))
    _, warnings = read({"catch": "vessel,landing_date,species,tonnes" + rows})
    assert "row 4 duplicates row 2 (5 t of cod on 2001-03-05)" in warnings


def test_a_file_that_is_read_twice_is_noticed(read):
    catch = "landing_date,species,tonnes" + "".join(f"\n2001-03-05,cod,{t}" for t in range(1, 31))
    settings = '[[inputs.files]]\ninput = "catch"\nfile = "year*.csv"'
    _, warnings = read({"year": catch, "year copy": catch}, settings)
    assert "year.csv: row 2 duplicates year copy.csv row 2" in warnings
    assert "10 more rows" in warnings


def test_a_blank_among_identifiers_is_still_refused(read):
    catch = "landing_id,landing_date,species,tonnes\nL1,2001-03-05,cod,5\n,2001-03-05,cod,6"
    with pytest.raises(InputError, match=r"row 3, column landing_id.*other rows"):
        read({"catch": catch})


def test_throws_find_their_landing_by_vessel_and_date(read):
    throws = """vessel,landing_date,throw_no
        V2,2001-03-05,1
        V9,2001-03-05,1
        V1,2001-03-06,1
        V1,2001-03-06,1"""
    tables, warnings = read({"catch": TRIPS + "\nV1,2001-03-06,sardine,3", "throw": throws})
    assert ids(tables, "throw") == ["05/V2/1", "05/V9/throw1", "06/V1/throw1", "06/V1/throw2"]
    assert "did not use rows 4, 5: several landings" in warnings
    with pytest.raises(InputError, match="vessel and landing_date instead"):
        read({"throw": "throw_no\n1"})


def test_a_second_entry_is_paired_in_any_order(read):
    again = """vessel,landing_date,species,tonnes
        V1,2001-03-06,sardine,3
        V1,2001-03-06,sardine,4
        V7,2001-03-06,sardine,1"""
    tables, _ = read({"catch": TRIPS + "\nV1,2001-03-06,sardine,3", "catch_duplicate": again})
    assert ids(tables, "catch_duplicate") == ["06/V1/2", "06/V1/1", "06/V7/second1"]


def test_columns_that_no_setting_asks_for_are_left_unread(read):
    catch = """landing_id,landing_date,species,tonnes,gear,year
        L1,2001-03-05,cod,5,trawl,2001
        L1,2001-03-05,ling,1,line,2001"""
    throws = "landing_id,throw_no,landing_date\nL1,1,soon"
    tables, _ = read({"catch": catch, "throw": throws})
    assert tables["catch"]["gear"].count() == 0
    with pytest.raises(InputError, match="the same gear as on the"):
        read({"catch": catch}, '[catch]\nstrata = ["gear"]')


def stamped(*stamps):
    rows = "".join(f"\nL{n},{stamp},cod,5" for n, stamp in enumerate(stamps))
    return {"catch": "landing_id,landing_date,species,tonnes" + rows}


@pytest.mark.parametrize(
    ("stamp", "in_doubt", "local_day"),
    [
        ("2001-03-31T22:30:00Z", True, 1),
        ("31/03/2001 10:30 pm UTC", True, 1),
        ("2001-03-31 20:00:00.5-03", True, 1),
        ("2001-04-01T03:00+0530", True, 31),
        ("2001-03-31T12:00:00Z", False, 31),
        ("2001-03-31 23:30 SAST", False, 31),
        ("2001-03-31 23:30", False, 31),
        ("2001-03-31T00:00:00Z", False, 31),
    ],
)
def test_a_zone_that_could_change_a_date_is_named_or_applied(read, stamp, in_doubt, local_day):
    tables, warnings = read(stamped(stamp))
    assert tables["catch"]["landing_date"][0].day == (1 if "04-01" in stamp else 31)
    assert ("the date of row 2 would differ" in warnings) == in_doubt
    tables, warnings = read(stamped(stamp), '[inputs]\ntime_zone = "Africa/Johannesburg"')
    assert (tables["catch"]["landing_date"][0].day, warnings) == (local_day, "")


def test_summer_time_and_parquet_stamps(read, tmp_path):
    stamps = [datetime(2022, month, 9, 22, 30, tzinfo=UTC) for month in (1, 7)]
    catch = pl.DataFrame({"landing_date": stamps, "species": "cod", "tonnes": 5})
    catch.write_parquet(tmp_path / "catch.parquet")
    assert "rows 1, 2 would differ" in read({})[1]
    tables, _ = read({}, '[inputs]\ntime_zone = "Europe/Oslo"')
    assert tables["catch"]["landing_date"].to_list() == [date(2022, 1, 9), date(2022, 7, 10)]
    with pytest.raises(SettingsError, match="name of a time zone"):
        parse_settings('[inputs]\ntime_zone = "Cape Town"')

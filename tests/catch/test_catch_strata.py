"""Further strata in the ladder, and numbers at age from the catch's otoliths."""

import pytest
from catch_reference import allocate, as_frames, random_records
from support import build_tables, cli, write_inputs

from agulhas import Project
from agulhas.reports.record.catch import ages, allocation
from agulhas.reports.source import Source
from agulhas.store.errors import SettingsError
from agulhas.store.settings import parse_settings

SETTINGS = """
[project]
first_month = 1
[survey.species.cod]
plus_age = 4
[catch]
strata = ["gear", "port"]
ladder = [
    { weeks = 0, pool_areas = 0 },
    { month_offset = 0, same_strata = ["gear"] },
    { month_offset = 0, same_strata = [] },
]"""
COD = {
    "species": "species,length_step_cm,catch_weight_a,catch_weight_b\ncod,1,0.01,3",
    "catch": """vessel,landing_date,pool_area,gear,port,species,tonnes
        V1,2020-03-03,A,trawl,North,cod,8
        V2,2020-03-03,A,line,North,cod,3
        V3,2020-03-03,A,line,South,cod,6
        V4,2020-03-03,A,pot,South,cod,4.6
        V1,2020-05-05,A,trawl,North,cod,16
        V1,2021-03-03,A,trawl,North,cod,8
        V1,2021-05-05,A,trawl,North,cod,8""",
    "lfreq": """
        sample_id,vessel,landing_date,pool_area,gear,port,species,sample_mass_g,length_cm,count
        small,V1,2020-03-03,,,,cod,8000,40,10
        large,,2020-03-04,A,line,North,cod,15000,50,10
        later,V1,2021-03-03,,,,cod,8000,40,10""",
    "otoliths": """species,area,source,year,quarter,length_cm,age,count
        cod,all,catch,2020,,40,2,3
        cod,all,catch,2020,,40,3,1
        cod,all,catch,2020,,50,7,4
        cod,all,catch,2021,1,40,2,4""",
}


@pytest.fixture(scope="module")
def cod(tmp_path_factory):
    folder = write_inputs(tmp_path_factory.mktemp("cod") / "inputs", COD).parent
    (folder / "agulhas.toml").write_text(SETTINGS)
    project = Project(folder)
    project.build()
    return project


def findings(project, check):
    return project.sql(f"SELECT message FROM audit.{check}")["message"].to_list()


def test_the_sql_agrees_with_a_plain_loop_on_two_strata():
    strata = {"gear": ["seine", "trawl", None], "port": ["A", "B"]}
    records = random_records(3, 400, 200, 0.15, strata)
    settings = '[catch]\nstrata = ["port", "gear"]'
    con = build_tables(as_frames(records), settings, ["catch.raised_length"])
    steps, raised = allocate(records, tuple(strata))
    assert steps != allocate(records)[0]
    found = con.sql("SELECT landing_id, species, fleet, coast, step FROM catch.allocation")
    assert {row[:2]: row[2:] for row in found.fetchall()} == steps
    found = con.sql("FROM catch.raised_length").fetchall()
    assert {row[:6]: row[6] for row in found} == pytest.approx(raised, 1e-11)


def test_each_step_compares_the_strata_that_it_names(cod):
    march = "WHERE year = 2020 AND month = 3 ORDER BY ALL"
    steps = cod.sql(f"SELECT landing_id, step FROM catch.allocation {march}")
    assert steps["step"].to_list() == [0, 0, 1, 2]
    raised = cod.sql(
        f"SELECT segment, length_cm, round(numbers, 6) FROM catch.segment_length {march}"
    )
    assert raised.rows() == [
        ("gear line, port North", 50, 2000),
        ("gear line, port South", 50, 4000),
        ("gear pot, port South", 40, 2000),
        ("gear pot, port South", 50, 2000),
        ("gear trawl, port North", 40, 10000),
    ]
    assert any("4.6 t of cod" in text for text in findings(cod, "catch_unsampled_segment"))


def test_the_bootstrap_does_not_take_one_gear_for_a_sample_of_another(cod):
    from agulhas.model.bootstrap.tables import read_design

    with cod.reading() as con:
        assert len(set(read_design(con, "cod").peer_group)) == 3


def test_explain_and_the_record_name_the_segments(cod):
    text = cli("explain", "2020-03-03/V3/1", "--project", cod.folder).stdout
    assert "with target cod and gear line, port South." in text
    assert "the same gear, any port" in text
    assert "pool area A, gear line, port North, 10 fish" in text
    text = cli("explain", "2020-03", "--project", cod.folder).stdout
    assert "gear pot, port South: 4.600 t in 1 landing, at step 2" in text
    with cod.reading() as con:
        rows = allocation.context(Source(con))["segments"].rows
    assert [(row["landed_t"], row["samples"], row["own_share"]) for row in rows[:2]] == [
        (40, 2, pytest.approx(0.4)),
        (6, 0, 0),
    ]


def test_a_step_may_compare_only_listed_strata():
    with pytest.raises(SettingsError, match="compares gear, so strata must list it"):
        parse_settings('[catch]\nladder = [{ month_offset = 0, same_strata = ["gear"] }]')


def test_otoliths_give_numbers_at_age_that_weigh_the_catch(cod):
    where = "WHERE area = 'all' AND year = 2020"
    first = cod.sql(f"FROM catch.quarterly_at_age {where} AND quarter = 1 ORDER BY age")
    assert first["numbers"].to_list() == pytest.approx([9000, 3000, 8000])
    year = cod.sql(f"FROM catch.at_age {where} ORDER BY age")
    # May borrows March's frequency.
    assert (year["numbers_billion"] * 1e9).to_list() == pytest.approx(
        [numbers * 37.6 / 21.6 for numbers in (9000, 3000, 8000)]
    )
    assert year["numbers_billion"].dot(year["mean_weight_g"]) * 1000 == pytest.approx(37.6)
    with cod.reading() as con:
        (table,) = ages.context(Source(con))["numbers"]
    assert [row["quarter"] for row in table.rows] == [1, 2, "Year", 1]
    assert table.columns[-1].heading == "4+"


def test_a_year_that_is_only_partly_aged_has_no_total(cod):
    assert cod.sql("FROM catch.annual_at_age WHERE year = 2021").is_empty()
    (message,) = findings(cod, "catch_unaged")
    assert "2021" in message and "no otoliths for quarter 2" in message


def test_bycatch_with_anchovy_joins_the_year_by_its_cutoff():
    inputs = {
        "species": "species,length_step_cm\nsardine,0.5",
        "catch_length": """species,area,fleet,year,month,length_cm,numbers
            sardine,west,directed,2020,5,18,1000
            sardine,west,anchovy_bycatch,2020,5,8,500""",
        "recruit_cutoffs": "species,year,cutoff_cm\nsardine,2020,15",
        "otoliths": "species,area,source,year,length_cm,age,count\nsardine,all,catch,2020,18,2,9",
    }
    con = build_tables(inputs, targets=["catch.at_age"])
    query = "SELECT age, {} FROM catch.{} WHERE area = 'all' ORDER BY age"
    assert con.sql(query.format("numbers", "annual_at_age")).fetchall() == [(0, 500), (2, 1000)]
    assert [row[0] for row in con.sql(query.format("1", "at_age")).fetchall()] == [0, 1]

"""Ties, boundaries and limits that the worked example does not reach."""

import pytest
from support import build_tables

from agulhas.store.errors import AuditError, InputError, SettingsError
from agulhas.store.settings import parse_settings

# A fish of the class 9.5 cm weighs 10 g.
SPECIES = """species,length_step_cm,catch_weight_a,catch_weight_b
    anchovy,0.5,0.010789123215158719,3
    sardine,0.5,,
    round_herring,0.5,,"""
AREAS = "pool_area,coast,neighbours,region\nA,west,B,north\nB,south,,cape"
RECORDS = {
    "species": SPECIES,
    "pool_areas": AREAS,
    "catch": """landing_id,vessel,landing_date,species,tonnes
        tie,V1,2001-03-05,sardine,5
        tie,V1,2001-03-05,round_herring,5
        half,V2,2001-03-05,anchovy,0.8
        half,V2,2001-03-05,round_herring,0.1
        half,V2,2001-03-05,sardine,0.7
        over,V3,2001-03-05,anchovy,0.801
        over,V3,2001-03-05,sardine,0.8
        lender,V1,2003-01-06,anchovy,2
        after12,V1,2004-01-31,anchovy,3
        after13,V1,2004-02-01,anchovy,4
        long,V1,2006-06-10,anchovy,1
        again,V1,2006-06-10,anchovy,1
        station,V2,2006-06-08,anchovy,6""",
    "throw": """landing_id,throw_no,throw_date,pool_area,longitude,latitude,estimated_t
        half,1,2001-03-05,A,18,-33,1
        over,1,2001-03-05,A,18,-33,1
        lender,1,2003-01-06,A,20,-33,1
        long,1,2006-06-06,B,,33,1
        station,1,2006-06-05,A,18,-33,1
        station,2,2006-06-09,A,18,-33,0.5
        nobody,1,2006-06-06,A,18,-33,1""",
    "lfreq": """sample_id,vessel,landing_date,species,sample_mass_g,length_cm,count,landing_id
        adult,V2,2001-03-05,sardine,1000,18,20,
        lent,,,anchovy,,9.5,10,lender
        edge,V2,2006-06-08,anchovy,130,9.5,10,
        heavy,V2,2006-06-08,anchovy,130.1,9.5,10,
        massless,V2,2001-03-05,sardine,,18,20,
        twin,V1,2006-06-10,anchovy,100,9.5,10,
        stray,V9,2006-06-10,anchovy,100,9.5,10,""",
    "observer_lfreq": """
        sample_id,landing_date,species,sample_mass_g,length_cm,count,pool_area,target
        edge,2006-06-11,anchovy,70,9.5,10,B,
        young,2008-06-11,sardine,70,9.5,10,A,anchovy""",
    "spcomp": "sample_id,species,mass_g\nedge,anchovy,10\nedge,sardine,20",
    "catch_duplicate": """landing_id,vessel,landing_date,species,tonnes
        long,V1,2006-06-10,anchovy,10""",
}
ONE_LANDING = "landing_id,landing_date,species,tonnes\nL1,2001-03-05,hake,5"
HAKE_SAMPLE = """sample_id,landing_date,pool_area,species,sample_mass_g,length_cm,count
    S1,2001-06-05,X,hake,20000,65.2,10"""


@pytest.fixture(scope="module")
def con():
    targets = ["catch.raised_length", "catch.regional_length", "catch.coverage", "catch.flag"]
    return build_tables(
        RECORDS, '[catch]\nunallocated = "warning"', [*targets, "audit.catch_unallocated"]
    )


def part(con, landing_id, species):
    query = "SELECT fleet, kind, step FROM catch.allocation WHERE landing_id = ? AND species = ?"
    return con.execute(query, [landing_id, species]).fetchall()[0]


def test_a_tied_target_goes_to_the_first_by_name(con):
    assert part(con, "tie", "round_herring")[0] == "directed"
    assert part(con, "tie", "sardine")[0] == "other_bycatch"


def test_exactly_half_anchovy_is_not_over_half(con):
    assert 0.1 + 0.7 < 0.8, "floating point would get this landing wrong"
    assert part(con, "half", "sardine") == ("other_bycatch", "adult", 0)


def test_juvenile_sardine_never_takes_an_adult_sample(con):
    assert part(con, "over", "sardine") == ("anchovy_bycatch", "juvenile", None)


def test_a_former_month_lends_for_twelve_months_and_no_more(con):
    assert part(con, "after12", "anchovy")[2] == 17
    assert part(con, "after13", "anchovy")[2] is None
    raised = con.sql("SELECT month, coast, numbers FROM catch.raised_length WHERE year = 2004")
    assert raised.fetchall() == [(1, "west", pytest.approx(3e6 / 10))]


def test_unallocated_tonnage_can_be_a_warning(con):
    severity, message = con.sql(
        "SELECT severity, message FROM audit.finding WHERE subject = 'anchovy 2004-02'"
    ).fetchall()[0]
    assert severity == "warning"
    assert "4.0 t of anchovy" in message and "after13" in message


def test_each_exclusion_has_its_reason_and_thirty_percent_is_kept(con):
    excluded = con.sql("SELECT sample_id, exclusion FROM catch.sample WHERE exclusion NOT NULL")
    assert dict(excluded.fetchall()) == {
        "heavy": "its mass is too far from the expected mass",
        "massless": "it has no mass, and its species no weight curve",
        "twin": "several landings have its vessel and date",
        "stray": "no landing has its vessel and date",
    }


def test_a_sample_with_its_own_pool_area_needs_no_landing(con):
    placed = con.sql("SELECT target, kind, coast FROM catch.sample WHERE origin = 'observer'")
    assert placed.fetchall() == [("anchovy", "any", "south"), ("anchovy", "juvenile", "west")]


def test_coverage_is_split_by_who_sampled(con):
    shares = con.sql(
        "SELECT samplers, landings_share, tonnes_share FROM catch.coverage WHERE year = 2006"
    )
    assert shares.fetchall() == [("both", 1, 1), ("field", 1 / 3, 0.75), ("observer", 2 / 3, 0.25)]


def test_numbers_are_summed_by_region(con):
    regions = con.sql("SELECT region, numbers FROM catch.regional_length WHERE year = 2006")
    assert dict(regions.fetchall()) == pytest.approx({"north": 6e7 / 130, "cape": 2e7 / 70})


def test_doubtful_landings_are_flagged(con):
    assert set(con.sql("SELECT flag, landing_id FROM catch.flag").fetchall()) == {
        ("no_pool_area", "tie"),
        ("no_pool_area", "after12"),
        ("no_pool_area", "after13"),
        ("inferred_place", "again"),
        ("long_trip", "long"),
        ("outside_grounds", "long"),
        ("repeated_landing", "long"),
        ("second_entry", "long"),
        ("second_entry", "again"),
        ("second_entry", "station"),
        ("throw_after_landing", "station"),
        ("throw_without_landing", "nobody"),
        ("composition", "station"),
    }


def test_unallocated_tonnage_blocks_by_default():
    with pytest.raises(AuditError, match=r"5\.0 t of hake landed in March 2001 .* landing L1"):
        build_tables({"catch": ONE_LANDING, "lfreq": HAKE_SAMPLE}, "", ["audit.catch_unallocated"])


def test_the_ladder_is_a_setting():
    ladder = "[catch]\nladder = [{ weeks = 0, pool_areas = 0 }, { month_offset = 3 }]"
    con = build_tables({"catch": ONE_LANDING, "lfreq": HAKE_SAMPLE}, ladder, ["catch.allocation"])
    assert con.sql("SELECT step FROM catch.allocation").fetchall() == [(1,)]
    with pytest.raises(SettingsError, match="both weeks and pool_areas"):
        parse_settings("[catch]\nladder = [{ weeks = 1 }]")


def test_without_samples_allocation_is_skipped_with_a_notice():
    targets = ["catch.allocation", "audit.catch_unallocated", "audit.catch_records_lacking"]
    con = build_tables({"catch": ONE_LANDING}, "", targets)
    assert con.sql("SELECT tonnes, step FROM catch.allocation").fetchall() == [(5, None)]
    [(severity, message)] = con.sql("SELECT severity, message FROM audit.finding").fetchall()
    assert (severity, "allocation is skipped" in message) == ("notice", True)


def test_every_bad_row_is_named_in_one_pass():
    records = {
        "species": SPECIES,
        "pool_areas": "pool_area,coast,neighbours\nA,west,Q",
        "catch": """landing_id,vessel,landing_date,species,tonnes
            L1,V1,2001-03-05,sardine,5
            L1,V1,2001-03-05,sardine,5
            L1,V1,2001-03-06,anchovy,5
            L2,V1,2001-02-30,sardine,5
            L3,V1,2901-03-05,sardine,5
            L4,V1,2001-03-05,sardine,-5
            L5,V1,2001-03-05,sardine,49440""",
        "throw": "landing_id,throw_no,pool_area\nL1,1,Z",
        "lfreq": """sample_id,landing_id,species,sample_mass_g,length_cm,count
            S1,L1,sardine,500,15.3,10
            S1,L1,sardine,600,16,10
            S2,L1,sardine,500,155,10""",
    }
    with pytest.raises(InputError) as raised:
        build_tables(records, targets=[])
    named = {(problem.file, problem.row) for problem in raised.value.problems}
    assert named - {("catch.csv", 2)} == {
        *(("catch.csv", row) for row in range(3, 9)),
        *(("lfreq.csv", row) for row in range(2, 5)),
        ("throw.csv", 2),
        ("pool_areas.csv", 2),
    }

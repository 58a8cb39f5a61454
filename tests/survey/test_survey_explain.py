"""`agulhas explain` for a survey, and the tables behind it."""

import pytest
from pytest import approx
from support import build_tables, cli
from survey_fixtures import INTERVAL_HEADER, WORKED, mapping, row, tonnes

from agulhas.reports.explain import explain_survey
from agulhas.reports.source import Source

TABLES = [
    "survey.transect_influence",
    "survey.haul_influence",
    "survey.estimate",
    "survey.recruits",
]
TRANSECTS = {"1": (4, 20), "2": (2, 5), "3": (7, 0), "4": (3, 90)}


def stratum_of(transects):
    lines = (f"recruit,2000,A,{name},1,{nmi},sardine,G,{g}" for name, (nmi, g) in transects.items())
    return WORKED | {
        "acoustic_intervals": "\n".join([f"{INTERVAL_HEADER},density_g_m2", *lines]),
        "trawl_groups": "survey,year,trawl_group,trawl\nrecruit,2000,G,small\nrecruit,2000,G,mixed",
    }


def test_the_parts_add_up_and_leaving_a_transect_out_is_as_if_it_were_never_run():
    con = build_tables(stratum_of(TRANSECTS), targets=TABLES)
    whole = "SELECT biomass_t, variance_t2 FROM survey.stratum WHERE stratum = 'A'"
    parts = "SELECT sum(biomass_t), sum(variance_t2) FROM survey.transect_influence"
    assert row(con, parts) == approx(row(con, whole))
    others = {name: each for name, each in TRANSECTS.items() if name != "1"}
    assert row(
        con,
        """SELECT stratum_without_t, variance_without_t2 FROM survey.transect_influence
        WHERE transect = '1'""",
    ) == approx(row(build_tables(stratum_of(others), targets=["survey.stratum"]), whole))
    # Equal numbers of fish of 10 g and of 50 g.
    biomass_t = tonnes(360 / 16, 100)
    assert mapping(con, "SELECT haul, biomass_t FROM survey.haul_influence") == approx(
        {"small": biomass_t / 6, "mixed": biomass_t * 5 / 6}
    )
    fish = "SELECT haul, numbers FROM survey.haul_influence"
    assert mapping(con, fish) == approx(dict.fromkeys(("small", "mixed"), biomass_t * 1e6 / 60))


def test_areas_recruits_and_supplied_figures_are_told():
    supplied = "species,area,survey,year,biomass_t,cv\nanchovy,all,recruit,2000,5000,0.2"
    db = Source(build_tables(WORKED | {"survey_biomass": supplied}, targets=TABLES))
    text = "\n".join(explain_survey(db, "Recruit", None, None, "all", 10))
    assert "anchovy, all: 5,000 t, CV 0.200, supplied ready-made and in use." in text
    assert "stratum A (88%), transect 1 of A (78%) and haul mixed (71%)" in text
    assert "interval, 2 on transect 1 of A, holds 59% of it" in text
    assert "Recruits in these strata" in text and "index in use (west, derived)" in text
    south = "\n".join(explain_survey(db, "recruit", 2000, "sardine", "south", 1))
    assert f"sardine: {tonnes(4, 50):,.0f} t, CV 1.000" in south
    assert "1 more; --limit 0" in south and " of A" not in south


@pytest.mark.parametrize(
    ("arguments", "exit_code", "expected"),
    [
        ("spring", 0, "T2 of A (1.0 nmi, 8.03 g/m²): 75.0% of the biomass, 50.0% of the variance"),
        ("spring 2020 --species Sprat", 0, "The spring survey of 2020"),
        ("--survey spring 2020", 0, "CV 0.500"),
        ("--survey spring --year 2019", 2, "There is no spring survey of 2019; it has 2020."),
        ("sprng 2020", 2, "There is no survey 'sprng'. The project has spring."),
        ("spring --species hake", 2, "has no hake; it has sprat"),
        ("spring --area west", 2, "has no west; it has all"),
        ("--month 2020-05 --year 2020", 2, "goes with a survey"),
    ],
)
def test_the_command(spring, arguments, exit_code, expected):
    outcome = cli("explain", *arguments.split(), "--project", spring.folder)
    assert expected in outcome.stdout + outcome.stderr
    assert outcome.exit_code == exit_code

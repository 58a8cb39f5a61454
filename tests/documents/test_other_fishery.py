"""Documents say only what is true of their own project."""

import base64
import html
import math
import re
import shutil
from pathlib import Path

import pytest
from desks import BaseDesk
from pypdf import PdfReader
from support import PUBLISHED, ROOT, build_tables, write_inputs

from agulhas import Project
from agulhas.reports.fishery import fishery_of
from agulhas.reports.source import Source

FOREIGN = re.compile(
    r"sardine|anchov|cape agulhas|infanta|november|20(\.0)?°E|South African", re.IGNORECASE
)
SPRAT = {
    "species": "species,length_step_cm,catch_weight_a,catch_weight_b,survey_weight_a,"
    "survey_weight_b,ts_per,ts_slope,ts_intercept\n"
    "sprat,1,,,0.007,3,fish,20,-71.2\ncod,1,0.01,3,,,,,",
    "strata": "survey,year,stratum,area,area_nmi2\nspring,2020,A,all,100",
    "acoustic_intervals": """
        survey,year,stratum,transect,interval_no,distance_nmi,species,trawl,nasc
        spring,2020,A,T1,1,1,sprat,H1,100
        spring,2020,A,T2,1,1,sprat,H1,300""",
    "trawl_lengths": "survey,year,trawl,species,length_cm,count\nspring,2020,H1,sprat,12,10",
    "otoliths": "species,area,source,year,length_cm,age,count\nsprat,all,spring,2020,12,2,5",
    "survey_at_age": """species,area,year,age,proportion,mean_weight_g
        sprat,all,2019,1,0.6,12
        sprat,all,2019,2,0.4,11""",
}


def everything_in(path):
    """A document's words: in the PDF and its metadata, and in figures and their descriptions."""
    reader, page = PdfReader(path), path.with_suffix(".html").read_text(encoding="utf-8")
    drawings = [base64.b64decode(svg).decode() for svg in re.findall(r'base64,([^"]+)"', page)]
    page = re.sub(r'(?s)base64,[^"]+"|<style>.*?</style>', "", page)
    parts = [*(each.extract_text() for each in reader.pages), *map(str, reader.metadata.values())]
    return " ".join(" ".join([*parts, *drawings, html.unescape(page)]).split())


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    """Cod landings and a sprat survey, with no settings at all but the first month."""
    folder = tmp_path_factory.mktemp("other") / "project"
    shutil.copytree(Path(__file__).parent / "faults" / "cod_record", folder)
    (folder / "agulhas.toml").write_text("[project]\nfirst_month = 1\n")
    write_inputs(folder / "inputs", SPRAT)
    project = Project(folder)
    project.build()
    return everything_in(project.report(["data-record"], html=True)[0])


def test_a_record_of_other_fish_has_no_word_of_south_africas(record):
    assert FOREIGN.findall(record) == []
    assert "The fishery for cod and sprat" in record
    assert "ages in the spring survey of 2020" in record


def test_a_record_describes_the_methods_used_with_their_constants(record):
    assert "target strength per fish" in record
    assert "Sprat 1 0.007 3 20 −71.2 fish" in record
    assert "Cod 1 0.01 3" in record
    for unused in ("cut-off", "recruit", "throw", "former month", "observer", "revis", "bycatch"):
        assert unused not in record.lower()


def test_a_record_gives_total_numbers_of_fish(record):
    # One sample of 5 fish in 3,300 g raises 10 t.
    assert f"add up to {round(5 * 10e6 / 3300):,} cod" in record
    # The mean NASC over 100 nmi², and the cross-section of one fish of 12.5 cm.
    fish = 200 * 100 / (4 * math.pi * 10 ** (-7.12) * 12.5**2)
    assert f"estimated {round(fish):,} sprat" in record


STOCK = """
[project]
first_month = 1
[assessment.stocks.sprat]
first_year = 2005
adult_mortality = 1.5
weight_a = 0.006
weight_b = 3.1
[projection]
illustration = true
simulations = 100
start = "best_fit"
[projection.stocks.sprat]
simulations = 100
start = "best_fit"
sensitivities = {}
"""


@pytest.fixture(scope="module")
def stock(tmp_path_factory):
    """A year from January, with surveys of January and April 2003-2016, and none to close it."""
    folder = tmp_path_factory.mktemp("stock")
    series = (ROOT / "tests" / "sardine" / "steady_stock" / "inputs").iterdir()
    write_inputs(
        folder / "inputs", {f.stem: f.read_text().replace("sardine", "sprat") for f in series}
    )
    (folder / "agulhas.toml").write_text(STOCK)
    project = Project(folder)
    project.fit()
    project.advise()
    paths = project.report(["assessment", "advice"], html=True)
    return project, {path.stem: everything_in(path) for path in paths if path.suffix == ".pdf"}


def test_a_stock_of_another_name_is_assessed_and_projected_in_its_own_words(stock):
    _, documents = stock
    assert sorted(documents) == ["advice-illustration-2017", "assessment-sprat"]
    assert FOREIGN.findall(" ".join(documents.values())) == []
    for unused in ("bycatch", "effective spawning", " west", "choose"):
        assert unused not in documents["advice-illustration-2017"].lower()
    assert "Sprat projections from January 2017" in documents["advice-illustration-2017"]
    assert "The stock in January 2018" in documents["advice-illustration-2017"]
    assert "simulated 100 times from January 2017" in documents["assessment-sprat"]
    assert "weighs 0.006 L" in documents["assessment-sprat"].replace("\N{NO-BREAK SPACE}", " ")


def test_january_surveys_are_named_by_their_own_years(stock):
    text = stock[1]["assessment-sprat"]
    assert "Survey “jan” 2005–2016 12" in text
    assert "the jan survey of 2003-2004" in text
    assert "biomass in January 2017" in text


def test_a_last_year_without_recruits_is_compared_at_ages_1_and_over(stock):
    project, documents = stock
    adults, whole = (
        project.sql(
            f"""SELECT arg_max(estimate, year) / median(estimate) FROM assessment.series
            WHERE quantity = '{quantity}'"""
        ).item()
        for quantity in ("adult_biomass_t", "biomass_t")
    )
    assert whole < 0.5 < 0.8 < adults
    assert f"aged 1 and over weigh {adults:.0%} of their median" in documents["assessment-sprat"]


@pytest.fixture(scope="module")
def published_series():
    tables = ["catch.tonnes", "catch.at_age", "catch.length_proportion"]
    tables += ["survey.estimate", "survey.length", "survey.recruits"]
    return BaseDesk(build_tables(PUBLISHED, targets=tables))


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("", ("South African sardine and anchovy", "Cape Agulhas", "Cape Infanta")),
        ("[project]\nfirst_month = 7", ("The fishery for anchovy and sardine", None, None)),
        (
            "[project]\nfirst_month = 7\nname = 'Ours'\narea_boundary = 'Point Conception'",
            ("Ours", "Point Conception", None),
        ),
    ],
)
def test_south_african_names_stand_only_where_the_project_bears_them_out(
    published_series, settings, expected
):
    published_series.store(settings)
    fishery = fishery_of(Source(published_series.con))
    assert (fishery.name, fishery.area_boundary, fishery.recruit_area_boundary) == expected

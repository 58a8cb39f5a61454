"""The survey sections of the data record show what the database holds."""

from support import build_tables
from survey_fixtures import SPECIES

from agulhas.reports.document import gather
from agulhas.reports.figures import house_style
from agulhas.reports.record.survey import lengths, revision
from agulhas.reports.source import Source


def sections(con):
    found = gather(Source(con), ["record.survey"], {})
    return {each.template.split("/")[-1].removesuffix(".html"): each.values for each in found}


def printed(table, year):
    (row,) = (row for row in table.rows if row["year"] == year)
    return " ".join(column.text(row) for column in table.columns[1:])


def test_the_published_tables_are_reprinted(published_built):
    with published_built.reading() as con:
        found = sections(con)
    anchovy, sardine, *_ = found["ages"]["tables"]
    assert printed(found["biomass"]["tables"][0], 1984) == (
        "1,553,813 0.282 48,378 1.118 48,009 1.127 369 0.644 1,100,000 0.450"
    )
    assert printed(anchovy, 1984) == "0.422 0.051 0.124 0.369 12.828 15.134 16.569 17.143"
    assert printed(sardine, "Mean").endswith("52.961 81.186 91.541 97.364 113.693 –")
    assert printed(found["recruits"]["tables"][1], 1995) == (
        "195.250 194.506 0.378 7.691 25.388 4.528 3.388 0.467 19.141 0.237"
    )


def test_raw_records_add_strata_lengths_and_the_two_shares(worked):
    found = sections(worked)
    strata = [row["stratum"] for row in found["biomass"]["strata"].rows]
    assert strata == ["A", "B", "C", "Total"] * 2
    assert "cut-offs" in found["lengths"]["figures"][0].caption
    assert round(found["recruits"]["shares"][1]["largest"], 6) == 6  # 2/3 against 1/9.


def test_a_survey_of_one_coast_and_one_without_coasts_are_both_shown():
    inputs = {
        "species": SPECIES,
        "survey_biomass": "species,area,survey,year,biomass_t,cv\nsardine,west,november,2018,90,.3",
        "survey_length": """survey,year,species,area,length_cm,numbers
            november,2017,sardine,all,6,9e6
            november,2018,sardine,west,6,9e6""",
    }
    settings = """[survey.revisions]
        up = {species = 'sardine', year = 2018, method = 'factor', factor = 1.2}"""
    targets = ["survey.revised_estimate", "survey.acoustic_length"]
    db = Source(build_tables(inputs, settings, targets))
    (survey,) = revision.context(db)["surveys"]
    assert [row["biomass_ratio"] for row in survey["revisions"]] == [1.2]
    with house_style():
        (figure,) = lengths.context(db)["figures"]
    assert "Sardine, all areas" in figure.svg and "Sardine, west" in figure.svg

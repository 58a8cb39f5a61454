import csv
import json
from pathlib import Path

import pytest
from pypdf import PdfReader
from support import PUBLISHED, build_tables, cli

from agulhas.app.inseason import Season
from agulhas.model.inseason import growth_times_survival

EXPECTED = Path(__file__).parent / "expected" / "exploitation_2016.csv"
NOVEMBER = ("--november-biomass-t", 131_500, "--november-cv", 0.31)
MIDYEAR = ("--midyear-biomass-t", 147_800, "--midyear-cv", 0.52)
SEASON_2016 = (*NOVEMBER, *MIDYEAR, "--assessment-biomass-t", 140_100, "--catch-t", 34_500)


def inseason(*options):
    outcome = cli("inseason", *options, "--format", "json")
    assert outcome.exit_code == 0, outcome.stderr
    return {(row["estimate"], row["extra_catch_t"]): row for row in json.loads(outcome.stdout)}


def test_the_2016_tables_are_reproduced_to_two_decimals():
    rows = inseason(*SEASON_2016, "--acoustic-bias", 1)
    published = list(csv.DictReader(EXPECTED.read_text().splitlines()))
    assert len(published) == 16
    for expected in published:
        row = rows[expected["estimate"], float(expected["extra_catch_t"])]
        assert round(row["biomass_t"], -2) == float(expected["biomass_t"])
        for column in ("exploitation_rate", "fishing_mortality"):
            assert f"{row[column]:.2f}" == expected[column]
    assert round(rows["combined_normal", 0]["biomass_t"], -2) == 142_700
    assert round(rows["midyear_survey", 0]["cv"], 4) == 0.4216
    assert [round(growth_times_survival(13.5, 18, m), 2) for m in (1, 0.8)] == [0.87, 1.07]


def test_only_surveys_are_corrected_and_only_the_earlier_catch_is_added_back():
    rows = inseason(*SEASON_2016, "--catch-before-midyear-t", 20_000)
    assert rows["november_survey", 0]["biomass_t"] == pytest.approx(131_500 / 0.749)
    assert rows["assessment", 0]["biomass_t"] == 140_100
    assert rows["midyear_survey", 0]["biomass_t"] == pytest.approx(147_800 / 0.749 + 20_000)


def test_a_catch_of_the_whole_biomass_has_no_f(tmp_path):
    path = tmp_path / "new" / "season.pdf"
    extras = ("--extra-catch-t", 400, "--extra-catch-t", 100)
    rows = inseason("--assessment-biomass-t", 1000, "--catch-t", 600, *extras, "--pdf", path)
    assert [row["fishing_mortality"] for row in rows.values()] == [pytest.approx(1.204, 1e-3), None]
    assert "has no F" in PdfReader(path).pages[0].extract_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (NOVEMBER, "Give --catch-t"),
        (("--catch-t", 5), "--assessment-biomass-t"),
        (("--catch-t", 5, "--november-biomass-t", 9), "--november-cv together"),
        ((*NOVEMBER, "--catch-t", -5), "zero or more"),
        ((*SEASON_2016, "--acoustic-bias", "nan"), "above zero"),
        ((*SEASON_2016, "--catch-before-midyear-t", 40_000), "more than the whole catch"),
    ],
)
def test_figures_that_make_no_sense_are_named(options, message):
    outcome = cli("inseason", *options)
    assert outcome.exit_code == 2
    assert message in " ".join(outcome.stderr.replace("│", " ").split())


def test_a_project_supplies_the_figures_that_are_not_given(published_fitted, editable):
    project = editable(published_fitted)
    rows = inseason("--project", project.folder, "--year", 2009)
    catch_t, survey_t, assessed_t = project.sql(
        """SELECT
            (SELECT sum(tonnes) FROM catch.annual
                WHERE year = 2009 AND area = 'west' AND fleet = 'directed'),
            (SELECT biomass_t FROM survey.estimate
                WHERE (survey, species, area, year) = ('november', 'sardine', 'west', 2008)),
            (SELECT estimate FROM assessment.series WHERE (run, species, area, year, quantity)
                = ('base', 'sardine', 'west', 2008, 'biomass_t'))"""
    ).row(0)
    assert rows["november_survey", 0]["exploitation_rate"] == pytest.approx(
        catch_t / (survey_t / 0.749)
    )
    # The assessment's biomass also holds that November's recruits, which weigh little.
    assert 0.8 * assessed_t < rows["assessment", 0]["biomass_t"] < assessed_t
    assert (project.reports_folder / "inseason-sardine-west-2009.pdf").exists()


def test_a_season_with_no_recorded_catch_is_not_taken_as_unfished(published_fitted):
    outcome = cli(
        "inseason", "--project", published_fitted.folder, "--year", 2030, "--area", "west"
    )
    assert outcome.exit_code == 2
    assert "Give --catch-t" in outcome.stderr


def test_a_coast_has_no_catch_so_far_if_some_is_not_split_by_coast():
    inputs = {
        "species": (PUBLISHED / "species.csv").read_text(),
        "catch_tonnes": """species,area,fleet,year,month,tonnes
            sardine,all,directed,2000,1,900
            sardine,west,directed,2000,2,100
            sardine,all,anchovy_bycatch,2001,1,7
            sardine,west,directed,2001,2,50""",
    }
    con = build_tables(inputs, targets=["catch.annual", "survey.estimate"])

    def catch_t(area, year):
        season = Season("sardine", area, year, None, None, None, 1.0, None, 1.0)
        return season._filled(con, "november", "base", None).catch_t

    assert [catch_t("all", 2000), catch_t("west", 2000), catch_t("west", 2001)] == [1000, None, 50]


def test_another_species_is_warned_of_what_holds_only_for_sardine(tmp_path):
    def cautions(species, from_project):
        season = Season(species, "all", 2000, 5.0, None, None, 9.0, None, 1.0, from_project)
        return " ".join(season.cautions)

    assert "Most of an anchovy catch is recruits" in cautions("anchovy", ["catch_t"])
    assert cautions("anchovy", ["assessment_t"]) == cautions("sardine", ["catch_t"]) == ""
    options, path = ("inseason", *SEASON_2016, "--species", "anchovy"), tmp_path / "season.pdf"
    warning = "The acoustic bias of 0.749 is sardine's."
    assert warning in cli(*options, "--pdf", path).stderr
    assert warning in PdfReader(path).pages[0].extract_text()
    assert "Warning" not in cli(*options, "--acoustic-bias", 0.9).stderr

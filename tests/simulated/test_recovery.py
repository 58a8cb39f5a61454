"""The whole path: a known population, raw records, SQL, the fit and its document."""

import pytest

from agulhas import Project
from agulhas.reports.assessment import mixing, proportions, recovery
from agulhas.reports.figures import house_style
from agulhas.reports.source import Source


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    project = Project.init(tmp_path_factory.mktemp("simulated"), "simulated")
    project.fit(run="base")
    return project


def found(project, species, quantity, area="all"):
    rows = project.sql("FROM assessment.recovery")
    return rows.filter(species=species, quantity=quantity, area=area).row(0, named=True)


def test_both_fits_converge(simulated):
    runs = simulated.sql("SELECT species, converged, last_year FROM assessment.run ORDER BY 1")
    assert runs.rows() == [("anchovy", True, 2018), ("sardine", True, 2018)]


def test_sardine_biomass_and_west_recruitment_are_recovered(simulated):
    biomass = found(simulated, "sardine", "biomass_t")
    recruits = found(simulated, "sardine", "recruits_billion", "west")
    assert (biomass["years"], recruits["years"]) == (35, 35)
    assert biomass["log_correlation"] >= 0.95
    assert recruits["log_correlation"] >= 0.95
    assert biomass["median_ratio"] == pytest.approx(1, abs=0.15)


def test_the_anchovy_trend_is_recovered(simulated):
    # Its level rests on ten egg surveys with a CV of 0.3, so no single history pins it down.
    assert found(simulated, "anchovy", "biomass_t")["log_correlation"] >= 0.95
    assert found(simulated, "anchovy", "recruits_billion")["log_correlation"] >= 0.95


def test_the_quarterly_catch_is_aged_from_its_own_otoliths(simulated):
    totals = simulated.sql(
        "SELECT sum(proportion) FROM survey.catch_age_proportion "
        "WHERE area = 'all' AND source = 'derived' GROUP BY year, quarter"
    )
    assert totals.to_series().to_list() == pytest.approx([1] * 12)


def test_the_last_survey_is_well_inside_exceptional_circumstances(simulated):
    survey = simulated.sql("FROM survey.estimate").filter(
        species="sardine", survey="november", area="all", year=2018
    )
    assert survey["biomass_t"].item() < 200_000
    assert survey["source"].item() == "derived"
    assert simulated.sql("SELECT simulated FROM meta.database").item()


def test_the_document_draws_what_only_raw_records_allow(simulated):
    with simulated.reading() as con, house_style():
        lengths, parasites, truth = (
            section.context(Source(con), "sardine", "base")
            for section in (proportions, mixing, recovery)
        )
    assert [figure.id for figure in lengths["figures"]] == [
        "mean-length-survey-november",
        "residuals-length-survey-november",
        "mean-length-catch",
        "residuals-length-catch",
    ]
    assert not lengths["lacking"]
    assert all(f">{year}<" in parasites["prevalence"][0].svg for year in range(2010, 2019))
    assert truth["biomass"] == found(simulated, "sardine", "biomass_t")

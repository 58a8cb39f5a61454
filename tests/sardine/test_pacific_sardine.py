"""Another stock through inputs and settings alone: Pacific sardine against Stock Synthesis."""

import numpy as np
import polars as pl
from support import outside, write_inputs

from agulhas import Project

# Biology and catchability are those of the Stock Synthesis run. Its model year m starts in July
# of m, so it is fishing year m + 1 here.
SETTINGS = """
[project]
first_month = 7

[assessment.stocks.pacific_sardine]
first_year = 2005
adult_mortality = 0.585
weight_a = 7.5242e-3
weight_b = 3.2332
maturity = [{ midpoint_cm = 15.44, width_cm = 1 }]
surveys.july = { catchability = [{ value = 1 }, { from_year = 2015, value = 0.73 }] }
surveys.april = { month = 4, catchability = [{ value = 1 }, { from_year = 2016, value = 0.73 }] }
"""
STOCK = {"species": pl.lit("pacific_sardine"), "area": pl.lit("all")}
SURVEY = pl.col("calendar_month").replace_strict({7: "july", 4: "april"})


def monthly_catch(catch):
    """Each half-year's tonnes, over all fleets, spread evenly over its months."""
    months = pl.DataFrame({"semester": [1] * 6 + [2] * 6, "month": [*range(7, 13), *range(1, 7)]})
    halves = catch.group_by("model_year", "semester").agg(tonnes=pl.sum("catch_t") / 6)
    year = pl.col("model_year") + pl.col("semester") - 1
    spread = halves.join(months, on="semester")
    return spread.select("month", "tonnes", year=year, fleet=pl.lit("directed"), **STOCK)


def catch_lengths(lengths, catch):
    """The fleets' proportions pooled by tonnage, for both quarters of their half-year."""
    landed = (
        lengths.filter(pl.col("source") != "AT_survey", active=1)
        .with_columns(semester=1 + (pl.col("model_month") > 6).cast(pl.Int64), fleet="source")
        .join(catch, on=["model_year", "semester", "fleet"])
        .group_by("model_year", "semester", length_cm="length_lower_cm")
        .agg(amount=(pl.col("proportion") * pl.col("catch_t")).sum())
        .filter(pl.col("amount") > 0)
    )
    share = pl.col("amount") / pl.sum("amount").over("model_year", "quarter")
    quarters = pl.DataFrame({"semester": [1, 1, 2, 2], "quarter": [1, 2, 3, 4]})
    return landed.join(quarters, on="semester").select(
        "quarter", "length_cm", year=pl.col("model_year") + 1, proportion=share, **STOCK
    )


def write_project(source, folder):
    catch, index, lengths = (
        pl.read_csv(source / f"{name}.csv", infer_schema_length=None)
        for name in ("catch", "index", "length_comps")
    )
    survey = {"survey": SURVEY, "year": "calendar_year", **STOCK}
    inputs = {
        "species": "species,length_step_cm\npacific_sardine,0.5",
        "catch_tonnes": monthly_catch(catch),
        "catch_length_proportions": catch_lengths(lengths, catch),
        "survey_biomass": index.filter(survey="AT_survey").select(
            "biomass_t", cv="se_log", **survey
        ),
        "survey_length": lengths.filter(source="AT_survey").select(
            length_cm="length_lower_cm", numbers="proportion", **survey
        ),
    }
    write_inputs(folder / "inputs", inputs)
    (folder / "agulhas.toml").write_text(SETTINGS)
    return Project(folder)


def test_pacific_sardine_tracks_stock_synthesis(tmp_path):
    source = outside("pacific_sardine")
    project = write_project(source, tmp_path)
    project.fit()
    fits = project.sql("SELECT species, converged FROM assessment.run").rows()
    assert fits == [("pacific_sardine", True)]
    ours = project.sql(
        """SELECT estimate FROM assessment.series
        WHERE quantity = 'adult_biomass_t' AND year BETWEEN 2005 AND 2019 ORDER BY year"""
    )["estimate"].to_numpy()
    theirs = pl.read_csv(source / "expected_research_2020.csv", infer_schema_length=None)
    theirs = theirs.filter(pl.col("model_year") >= 2005, semester=1)[
        "biomass_age1plus_t"
    ].to_numpy()
    correlation = np.corrcoef(np.log(ours), np.log(theirs))[0, 1]
    ratios = np.quantile(ours / theirs, [0, 0.5, 1]).round(2)
    print(f"Log correlation {correlation:.3f}; least, median and greatest ratio {ratios}.")
    assert correlation >= 0.9

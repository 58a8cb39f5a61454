"""Values that are well formed, but in the wrong unit or with a year's rows missing."""

import polars as pl
import pytest
from files_support import new_folder
from support import PUBLISHED, build_tables, cli

from agulhas.store.errors import AuditError

folder = pytest.fixture(new_folder, name="folder")

SPECIES = "species,length_step_cm,ts_per,ts_slope,ts_intercept\ncod,1,fish,20,-68"
TRAWLS = "survey,year,trawl,species,length_cm,count,sample_mass_g\n"


def messages(audit, **inputs):
    con = build_tables({"species": SPECIES, **inputs}, targets=[f"audit.{audit}"])
    return [text for (text,) in con.sql(f"SELECT message FROM audit.{audit}").fetchall()]


def published(name):
    return pl.read_csv(PUBLISHED / f"{name}.csv", infer_schema_length=None)


def trawl(*rows):
    return TRAWLS + "\n".join(f"november,2020,T1,cod,{row}" for row in rows)


@pytest.mark.parametrize(
    "rows",
    [("100,5,", "120,5,"), ("100,5,90", "120,5,90"), ("10,5,", "11,5,", "12,5,", "115,1,")],
    ids=["no mass", "too thin", "one typo"],
)
def test_trawl_lengths_in_millimetres_are_refused(folder, rows):
    problem, *_ = folder.problems({"species.csv": SPECIES, "trawl_lengths.csv": trawl(*rows)})
    assert problem.file == "trawl_lengths.csv" and "millimetres" in problem.expected


def test_big_fish_are_believed_and_a_mass_in_kilograms_is_not():
    big = "".join(f"\nnovember,2020,T1,ling,{cm},1,9000" for cm in (70, 85))
    (found,) = messages(
        "survey_sample_mass",
        species=SPECIES + "\nling,1,fish,20,-68",
        trawl_lengths=trawl("10,5,0.05") + big,
    )
    assert "row 2: the cod of trawl T1 weigh 0.05 g" in found


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ({"species": SPECIES.replace("-68", "68")}, "at most 0"),
        (
            {"survey_biomass": "species,area,survey,year,biomass_t,cv\ncod,all,may,2020,9,14.4"},
            "looks like a percentage",
        ),
    ],
)
def test_a_lost_sign_and_a_percentage_are_refused(folder, inputs, expected):
    files = {f"{name}.csv": text for name, text in ({"species": SPECIES} | inputs).items()}
    assert expected in folder.problem(files).expected


def test_figures_in_other_units_are_queried():
    catches = "".join(f"\ncod,all,{2000 + n},0,{50 if n == 3 else 5}" for n in range(8))
    surveys = "".join(f"\ncod,all,may,{2000 + n},{t}" for n, t in enumerate([9000, 8000, 7]))
    found = messages(
        "implausible_size",
        tac_history="species,year,season,tonnes\ncod,2007,normal,386.942\ncod,2008,normal,0",
        catch_at_age="species,area,year,age,numbers_billion" + catches,
        survey_biomass="species,area,survey,year,biomass_t" + surveys,
        otoliths="species,area,source,year,length_cm,age,count\ncod,all,november,2000,140,1,3",
    )
    parts = ["2003, 50 billion fish, is 10.0 times", "2002 is 7 t", "386.942 t", "average 140 cm"]
    assert [sum(part in text for text in found) for part in parts] == [1] * len(found) == [1] * 4


def test_the_published_catch_lacks_no_month(published_built):
    assert published_built.sql("FROM audit.catch_gap").is_empty()


def test_months_missing_from_the_catch_are_named():
    year = pl.col("year")
    lost = ((year == 1995) & (pl.col("area") != "south")) | ((year >= 2010) & (pl.col("month") > 8))
    found = messages(
        "catch_gap",
        species=published("species"),
        survey_biomass=published("survey_biomass"),
        catch_tonnes=published("catch_tonnes").filter(~lost),
    )
    assert sorted(text.split(" from ")[1].split(",")[0] for text in found) == [
        "January 1995 to December 1995",
        *["September 2010 to October 2010"] * 2,
    ]


def test_unallocated_tonnage_names_the_sample_that_was_excluded():
    with pytest.raises(AuditError, match=r"excluded: 1, such as S1 \(lfreq.csv, row 2\), as its"):
        messages(
            "catch_unallocated",
            species="species,length_step_cm,catch_weight_a,catch_weight_b\ncod,1,0.01,3",
            catch="landing_id,vessel,landing_date,species,tonnes\nL1,V,2020-05-04,cod,9",
            lfreq="sample_id,vessel,landing_date,species,length_cm,count,sample_mass_g\n"
            "S1,V,2020-05-04,cod,10,100,1.1",
        )


def test_whatever_reads_an_outdated_database_says_so(published_fitted, editable):
    project = editable(published_fitted)
    commands = [("sql", "SELECT 1"), ("explain", "2004-05", "--species", "Pilchard")]
    commands += [("diff", published_fitted.folder), ("inseason",)]
    assert "out of date" not in cli(*commands[0], "--project", project.folder).stderr
    path = project.folder / "inputs" / "survey_biomass.csv"
    path.write_text(path.read_text().replace("309465", "100000"))
    for command in commands:
        outcome = cli(*command, "--project", project.folder)
        assert (outcome.exit_code, "out of date" in outcome.stderr) == (0, True), command

"""A unit is applied exactly once, or the build stops and asks for it."""

import pytest
from files_support import entry, new_folder, workbook

folder = pytest.fixture(new_folder, name="folder")

LEADING = {
    "catch_tonnes": ("species,area,year,month", "sardine,west,2005,1"),
    "catch_before_survey": ("species,area,year", "sardine,west,2005"),
    "recruit_cutoffs": ("species,year", "sardine,2005"),
    "survey_biomass": ("species,area,survey,year,biomass_t", "sardine,west,november,2005,400000"),
    "catch_at_age": ("species,area,year,numbers_billion", "sardine,west,2005,2"),
}
TONNES = ("catch_tonnes", "tonnes")
NUMBERS = ("catch_before_survey", "numbers_billion")
CUTOFF = ("recruit_cutoffs", "cutoff_cm")
CV = ("survey_biomass", "cv")
AGE = ("catch_at_age", "age")
WEST_SARDINE = 'constants = { species = "sardine", area = "west" }'


def table(which, heading, cell=12, *lines, title="", below="", note="", mapped=True):
    """The files and settings of a table of one row."""
    (name, column), (headings, row) = which, LEADING[which[0]]
    units = "," * (headings.count(",") + 1) + f'"{below}"' if below else ""
    text = "\n".join([title, f'{headings},"{heading}"', units, f"{row},{cell}", note])
    mapping = [f'columns = {{ {column} = "{heading}" }}'] * mapped
    return {f"{name}.csv": text}, entry(name, *mapping, *lines)


def value(folder, which, *arguments, **options):
    for path in folder.path.iterdir():
        path.unlink()
    (only,) = folder.read(*table(which, *arguments, **options)).values(which[1], which[0])
    return only


UNDERSTOOD = [
    (TONNES, 12, ["Landed", "Landed (t)", "Catch (mt)", "Catch (metric tons)", "Catch 2005"]),
    (TONNES, 12, ["Catch (wet weight)", "Catch (t, live weight)", "Catch (1984-2010)", "Mass [1]"]),
    (TONNES, 0.012, ["Landed (kilos)", "Landed [kg]", "Kg landed", "LandedKg", "WEIGHTKG"]),
    (TONNES, 0.012, ["Mass in kilogrammes", "Landed (kg) total", "Catch, kg.", "Catch (kg/trip)"]),
    (TONNES, 12_000, ["Catch ('000 t)", "Catch (’000 tonnes)", "Catch (t x 1000)", "catch_kt"]),
    (TONNES, 12_000, ["Catch (10³ t)", "Catch (×10^3 t)", "Catch (1 000 t)", "catch_1000t"]),
    (TONNES, 12_000, ["Tonnes x1000", "Tonnes (000s)", "Tonnes in thousands", "kt ('000 t)"]),
    (TONNES, 12_000, ["Vangs (duisend ton)", "Catch (million kg)", "Tonnes (1e3)"]),
    (TONNES, 12, ["Catch ('000 kg)"]),
    (NUMBERS, 0.012, ["N (millions)", "Millions of fish", "N (10^6)", "N ('000 000)", "N (mill.)"]),
    (NUMBERS, 0.000012, ["Numbers ('000)", "N x1000", "Fish (in thousands)"]),
    (NUMBERS, 12, ["Numbers", "N (10⁹)", "N (bn)"]),
    (CUTOFF, 1.2, ["Cut-off (mm)", "LENGTHMM", "Cut-off (TL, mm)"]),
    (CUTOFF, 12, ["Cut-off (caudal length)", "Length (0.5 cm classes)"]),
    (CV, 0.12, ["CV (%)", "% CV", "CV in per cent", "cv_pct"]),
    (AGE, 12, ["Age (years)", "Age (yr)"]),
]


@pytest.mark.parametrize(("which", "expected", "headings"), UNDERSTOOD, ids=lambda each: "")
def test_a_mapped_heading_is_understood(folder, which, expected, headings):
    for heading in headings:
        assert (value(folder, which, heading), folder.notes("warning")) == (expected, ""), heading


@pytest.mark.parametrize(
    ("which", "heading", "expected"),
    [
        (TONNES, "Tonnes ('000)", 12_000),
        (TONNES, "tonnes x 1000", 12_000),
        (TONNES, "Tonnes [kilos]", 0.012),
        (TONNES, "Tonnes (provisional)", 12),
        (NUMBERS, "Numbers (millions)", 0.012),
        (NUMBERS, "numbers_billion (thousands)", 0.000012),
        (CUTOFF, "Cutoff in mm", 1.2),
        (AGE, "Age (years)", 12),
    ],
)
def test_an_unmapped_heading_is_understood(folder, which, heading, expected):
    assert value(folder, which, heading, mapped=False) == expected


ASKED = [
    (TONNES, ["Landed (boxes)", "Landed cwt", "Landed (short tons)", "Landed (100 kg)", "L (Mt)"]),
    (TONNES, ["Landed ('000)", "Landed x1000", "Landed (numbers)", "Landed (%)", "Landed (zorks)"]),
    (TONNES, ["Landed (10^-3 t)", "Landed (kg) (t)", "Landed (t/1000)", "Landed (kg per m)"]),
    (TONNES, ["catch_100kg", "Catch M tonnes"]),
    (NUMBERS, ["N (M)", "N (t)", "N (thousand million)"]),
    (
        CUTOFF,
        ["length_in", "Length (in)", "Length (half cm)", "Length (0.5 cm)", "Length (cm x10)"],
    ),
    (CV, ["CV x100", "cv (‰)"]),
    (AGE, ["Age (months)"]),
]


@pytest.mark.parametrize(("which", "headings"), ASKED, ids=lambda each: "")
def test_any_other_bracket_or_multiplier_is_asked_about(folder, which, headings):
    for heading in headings:
        problem = folder.problem(*table(which, heading))
        assert problem.column == heading and f"units = {{ {which[1]} =" in problem.expected
    assert value(folder, which, heading, 2, f"units = {{ {which[1]} = 1 }}") == 2


def test_an_unmapped_heading_is_asked_about(folder):
    assert "`units" in folder.problem(*table(TONNES, "Tonnes (boxes)", mapped=False)).expected


def test_a_remark_in_brackets_only_warns(folder):
    assert value(folder, TONNES, "Landed (as the factory saw it)") == 12
    assert "for a remark, not a unit" in folder.notes("warning")


def test_a_unit_given_twice_is_applied_once(folder):
    in_kg = 'units = { tonnes = "kg" }'
    assert value(folder, TONNES, "Landed (kg)", 12, in_kg, title="Landings in kg") == 0.012
    assert value(folder, TONNES, "Landed (kg)", "12 kg", below="kg", title="In kilos") == 0.012
    assert value(folder, TONNES, "Landed ('000 t)", title="Catch in thousands") == 12_000
    assert value(folder, TONNES, "Landed (kg)", "12 t") == 12
    assert value(folder, NUMBERS, "N (millions)", "12 billion") == 12
    assert value(folder, CV, "CV (%)", "12%") == 0.12
    assert value(folder, CV, "CV", "12%", 'units = { cv = "%" }') == 0.12
    assert not folder.notes("warning")
    assert value(folder, TONNES, "Landed ('000 t)", 12, in_kg) == 0.012
    assert "headed as kt, but `units` says otherwise" in folder.notes("warning")


@pytest.mark.parametrize(
    ("below", "expected"), [("'000 t", 12_000), ("(x1000)", 12_000), ("in kilos", 0.012)]
)
def test_a_row_of_units(folder, below, expected):
    assert value(folder, TONNES, "tonnes", below=below, mapped=False) == expected


@pytest.mark.parametrize(
    "words",
    [
        *("Catch in thousands", "Catch ('000)", "Table 3 (x1000)", "Landings [kilos]"),
        *("Landings in kg", "Catch in millions of tonnes", "Landings (boxes)", "Catch (10³ t)"),
    ],
)
def test_a_title_or_footnote_with_another_unit_is_asked_about(folder, words):
    for heading, place in (("Landed", {"title": words}), ("tonnes", {"note": f"Note: {words}"})):
        assert "units = { tonnes" in folder.problem(*table(TONNES, heading, **place)).expected
    wide = {"catch_tonnes.csv": f"{words}\nyear,Jan,Feb\n2005,1,2"}
    assert "units = { tonnes" in folder.problem(wide, entry(TONNES[0], WEST_SARDINE)).expected
    folder.read(wide, entry(TONNES[0], WEST_SARDINE, 'units = { tonnes = "\'000 t" }'))
    assert folder.values("tonnes", TONNES[0]) == [1000, 2000]


def test_a_title_with_no_other_unit_passes(folder):
    for title in ("Table 3 (continued) Catch (t)", "Landings over 100 kg", "Of 1000 trips (2005)"):
        assert (value(folder, TONNES, "Landed", title=title), folder.notes("warning")) == (12, "")
    assert value(folder, TONNES, "Landed", title="Landings (centners)") == 12
    assert "did not understand (centners)" in folder.notes("warning")
    text = (
        "Recruits (billions) with biomass (thousand t) and mean weight (g)\n"
        "species,area,year,biomass_method1_kt,mean_weight_g,numbers_billion\n"
        "sardine,all,2005,120,12,10"
    )
    (folder.path / "catch_tonnes.csv").unlink()
    folder.read({"recruit_survey.csv": text})
    assert folder.values("biomass_method1_t", "recruit_survey") == [120_000]


def test_a_sheets_name_and_a_column_of_units_are_heeded(folder):
    rows = [["year", "Jan", "Feb"], [2005, 1, 2]]
    settings = entry("catch_tonnes", 'file = "catch.*"', WEST_SARDINE)
    problem = folder.problem({"catch.dat": workbook({"Catch (kt)": rows})}, settings)
    assert 'tonnes = "kt"' in problem.expected
    text = "year,month,tonnes,Unit\n2005,1,5,kg\n2005,2,6,kg"
    assert 'tonnes = "kg"' in folder.problem({"catch.dat": text}, settings).expected
    mixed = {"catch.dat": text + "\n2005,3,7,t"}
    assert folder.problem(mixed, settings + 'units = { tonnes = "kg" }').value == "kg, t"


def test_a_first_row_of_data_is_not_taken_for_units(folder):
    settings = entry("strata", 'constants = { survey = "november", year = 2005, area = "west" }')
    folder.read({"strata.csv": "stratum,area_nmi2\nN,1000\nS,2000"}, settings)
    assert folder.values("area_nmi2", "strata") == [1000, 2000]

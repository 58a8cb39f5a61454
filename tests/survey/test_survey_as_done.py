"""Surveys as they are recorded: groups of hauls, layers, logs, single fish and any name."""

import pytest
from pytest import approx
from support import ROOT, blocks_in, build_tables
from survey_fixtures import FAULTS, findings, fish_in, mapping, notes, read, row, rows

from agulhas.reports.document import gather
from agulhas.reports.source import Source
from agulhas.store.errors import AuditError, InputError

TOTAL = "SELECT biomass_t FROM survey.acoustic_estimate WHERE area = 'all'"
NUMBERS = "SELECT length_cm, numbers FROM survey.acoustic_length WHERE area = 'all'"
ESTIMATES = ("survey.acoustic_estimate", "survey.acoustic_length")
SUMMED = '[[inputs.files]]\ninput = "acoustic_intervals"\nrepeated_rows = "sum"'
HEADER = "survey,year,stratum,transect,species,trawl,nasc"


def fault(name, *targets):
    settings = (FAULTS / name / "agulhas.toml").read_text(encoding="utf-8")
    return build_tables(FAULTS / name / "inputs", settings, targets)


def inputs_of(name):
    files = (FAULTS / name / "inputs").iterdir()
    return {path.stem: path.read_text(encoding="utf-8") for path in files}


def intervals(columns, *lines):
    """With the other inputs of two_hauls: 100 nmi², and hauls of ten fish of 12 and of 14 cm."""
    lines = (f"november,2020,A,{line}" for line in lines)
    text = "\n".join([f"{HEADER},{columns}", *lines])
    return inputs_of("two_hauls") | {"acoustic_intervals": text}


def grouped(*members):
    inputs = intervals("interval_no,distance_nmi", "T1,sprat,G,100,1,1", "T2,sprat,G,300,1,1")
    inputs["trawl_lengths"] = inputs["trawl_lengths"].replace("14,10", "14,990")
    lines = (f"november,2020,{member}" for member in members)
    return inputs | {"trawl_groups": "\n".join(["survey,year,trawl_group,trawl,weight", *lines])}


def notes_on(inputs):
    return " ".join(message for *_, message in read(inputs).log.notes)


LAYERED, TWO_HAULS, GROUPED, LOGGED, TIMED = range(2001, 2006)


@pytest.fixture(scope="module")
def con():
    """Five surveys of sprat, each in a year and in files of its own."""
    times = ("2020-05-01 10:00", "2020-05-01 10:06", "20200501101200")
    layers = ("T1,sprat,H1,50,1,1,0-20", "T1,sprat,H2,50,1,1,20-40")
    surveys = {
        LAYERED: intervals("interval_no,distance_nmi,layer", *layers),
        TWO_HAULS: inputs_of("two_hauls"),
        GROUPED: grouped("G,H1,3", "G,H2,1", "G,H9,5"),
        LOGGED: inputs_of("interval_id"),
        TIMED: intervals("interval_no,distance_nmi", *(f"T1,sprat,H1,9,{t},2" for t in times)),
    }
    names = ("strata", "acoustic_intervals", "trawl_lengths", "trawl_groups")
    files = {
        f"{name}_{year}": text.replace("november,2020", f"november,{year}")
        for year, inputs in surveys.items()
        for name, text in inputs.items()
        if name in names
    }
    return build_tables(
        files | {"species": surveys[TWO_HAULS]["species"]},
        "".join(f'[[inputs.files]]\ninput = "{name}"\nfile = "{name}_*"\n' for name in names),
        [*ESTIMATES, "survey.track", "audit.survey_trawl_group"],
    )


def test_depth_layers_are_summed():
    con = fault("depth_layers", "survey.acoustic_estimate")
    assert row(con, TOTAL) == (approx(58_594, abs=0.5),)


def test_named_layers_keep_their_own_trawls(con):
    expected = fish_in(50, {12: 1}) | fish_in(50, {14: 1})
    assert mapping(con, f"{NUMBERS} AND year = {LAYERED}") == approx(expected)


@pytest.mark.parametrize(
    ("layers", "settings", "second", "expected"),
    [
        ("", "", "H1,50", "no duplicate rows.*layer"),
        ("", "", "H1,70", "no duplicate rows.*layer"),
        ("", "", "H2,70", "no duplicate rows.*trawl_groups"),
        ("", SUMMED, "H1,50", "same backscatter"),
        ("", SUMMED, "H2,50", "same backscatter"),
        ("a a", "", "H1,50", "no duplicate rows"),
        ("a WaterColumn", "", "H1,50", "one depth layer"),
    ],
)
def test_a_doubled_row_is_no_layer(layers, settings, second, expected):
    first, last = layers.split() or ("", "")
    inputs = intervals(
        "interval_no,distance_nmi,layer",
        f"T1,sprat,H1,50,1,1,{first}",
        f"T1,sprat,{second},1,1,{last}",
    )
    with pytest.raises(InputError, match=expected) as caught:
        read(inputs, settings)
    assert [problem.row for problem in caught.value.problems] == [3]


def test_a_doubled_file_is_no_layer():
    inputs = intervals("interval_no,distance_nmi", "T1,sprat,H1,50,1,1")
    inputs["acoustic_copy"] = inputs["acoustic_intervals"]
    with pytest.raises(InputError, match="no duplicate rows"):
        read(inputs, SUMMED + '\nfile = "acoustic_*.csv"')


def test_an_interval_given_once_for_each_haul_counts_once(con):
    expected = fish_in(150, {12: 0.5, 14: 0.5})
    expected[12] += fish_in(50, {12: 1})[12]
    assert mapping(con, f"{NUMBERS} AND year = {TWO_HAULS}") == approx(expected)
    assert f"{TWO_HAULS}.csv: rows 3, 4 differ only in their trawl" in notes(con)


def test_a_group_is_the_weighted_mean_of_its_hauls_proportions(con):
    expected = fish_in(200, {12: 0.75, 14: 0.25})
    assert mapping(con, f"{NUMBERS} AND year = {GROUPED}") == approx(expected)
    assert row(con, f"{TOTAL} AND year = {GROUPED}") == (
        approx(sum(n * 7e-9 * (cm + 0.5) ** 3 for cm, n in expected.items())),
    )
    measured = "SELECT length_cm, fish_measured FROM survey.acoustic_length"
    assert mapping(con, f"{measured} WHERE year = {GROUPED}") == {12: 10, 14: 990}
    (message,) = findings(con, "survey_trawl_group")
    assert "row 4" in message and "haul H9" in message


def test_groups_that_cannot_be_used_stop_the_build():
    targets = ["audit.survey_trawl_group", "audit.survey_interval_without_trawl"]
    with pytest.raises(AuditError) as caught:
        build_tables(grouped("G,H1,0", "h1,H2,1", "K,G,1"), targets=targets)
    for expected in ("no haul with a weight", "name of a haul", "holds the group G"):
        assert expected in str(caught.value)
    with pytest.raises(InputError, match="other hauls of this group"):
        read(grouped("G,H1,2", "G,H2,"))


def test_a_log_reading_names_an_interval(con):
    assert mapping(con, f"{NUMBERS} AND year = {LOGGED}") == approx(fish_in(200, {12: 1}))
    names = f"SELECT interval_no, interval_name FROM input.acoustic_intervals WHERE year = {LOGGED}"
    assert rows(con, names) == [(None, "1000.1"), (1, None)]


def test_times_name_intervals(con):
    track = f"SELECT intervals, distance_nmi FROM survey.track WHERE year = {TIMED}"
    assert row(con, track) == (3, 6)


@pytest.mark.parametrize(
    ("columns", "readings", "expected"),
    [
        ("log_start_nmi", ("103.1", "100.1", "101.1", "500"), [1.5, 1, 2, 1.5]),
        ("log_end_nmi", ("103.1", "100.1", "101.1", "500"), [2, 1.5, 1, 1.5]),
        ("log_start_nmi,log_end_nmi", ("1,2", "2,4.5", "9,10", "20,24"), [1, 2.5, 1, 4]),
    ],
)
def test_distance_comes_from_a_cumulative_log(columns, readings, expected):
    lines = (f"T{1 + at // 3},sprat,H1,9,{reading}" for at, reading in enumerate(readings))
    found = read(intervals(columns, *lines)).tables["acoustic_intervals"].sort("source_row")
    assert found.get_column("distance_nmi").to_list() == expected


def test_the_manuals_export_by_layer_and_log():
    (settings,) = (b for b in blocks_in(ROOT / "docs" / "own-data.md", "toml") if "echoes.csv" in b)
    inputs = {
        name: text.replace("november", "spring") for name, text in grouped("G,H1,", "G,H2,").items()
    }
    del inputs["acoustic_intervals"]
    inputs["echoes"] = "transect,log,depth,sA\n1,7.5,10,30\n1,7.5,20,30\n1,8.5,10,0\n2,20,10,90"
    inputs["transects"] = "transect,stratum,trawl\n1,A,G\n2,A,G"
    con = build_tables(inputs, settings, ESTIMATES)
    assert mapping(con, NUMBERS) == approx(fish_in(50, {12: 0.5, 14: 0.5}))


def test_a_break_in_the_log_is_named():
    inputs = intervals("log_start_nmi", *(f"T1,sprat,H1,9,{log}" for log in (1, 2, 3, 12, 13)))
    assert "row 4 far longer" in notes_on(inputs)


def test_a_file_with_its_distances_may_have_a_column_of_logs():
    inputs = intervals("interval_no,distance_nmi,log,layers", "T1,sprat,H1,9,1,1,x,3")
    assert "did not read log, layers" in notes_on(inputs)
    with pytest.raises(InputError, match="a column distance_nmi"):
        read(intervals("interval_no", "T1,sprat,H1,9,1"))


def test_exact_lengths_of_a_catch_sample_are_counted_into_classes():
    con = fault("exact_lengths", "catch.monthly_length")
    fish = 10e6 / (0.01 * (3 * 40.5**3 + 41.5**3))
    found = "SELECT length_cm, sum(numbers) FROM catch.monthly_length GROUP BY 1"
    assert mapping(con, found) == approx({40: 3 * fish, 41: fish})


SINGLE_FISH = """[[inputs.files]]
input = "trawl_lengths"
one_row_per_fish = true
fish_mass_column = "grams"
"""


def single_fish(*fish):
    inputs = intervals("interval_no,distance_nmi", "T1,sprat,H1,100,1,1")
    inputs["species"] = inputs["species"].replace("0.007,3", ",")
    lines = (f"november,2020,H1,sprat,{cm},{grams}" for cm, grams in fish)
    return inputs | {
        "trawl_lengths": "\n".join(["survey,year,trawl,species,length_cm,grams", *lines])
    }


def test_weighed_fish_give_the_curve_for_those_that_were_not():
    weighed = [(cm + 0.3, 0.006 * (cm + 0.5) ** 3.1) for cm in (10, 12, 12, 15)]
    inputs = single_fish(*weighed, (12.9, 1500), (13.0, ""))
    con = build_tables(inputs, SINGLE_FISH, [*ESTIMATES, "audit.survey_weight_curve"])
    assert row(con, "SELECT survey_weight_a, survey_weight_b FROM survey.species") == approx(
        (0.006, 3.1)
    )
    expected = fish_in(100, {10: 1 / 6, 12: 3 / 6, 13: 1 / 6, 15: 1 / 6})
    assert mapping(con, NUMBERS) == approx(expected)
    assert row(con, TOTAL) == (
        approx(sum(n * 6e-9 * (cm + 0.5) ** 3.1 for cm, n in expected.items())),
    )
    (message,) = findings(con, "survey_weight_curve")
    assert "4 weighed fish" in message and "too light: 1" in message


def test_weights_in_kilograms_give_no_curve():
    inputs = single_fish((10, 0.008), (15, 0.027), (20, 0.063), (12, ""))
    con = build_tables(inputs, SINGLE_FISH, ["survey.species", "audit.survey_weight_curve"])
    assert row(con, "SELECT survey_weight_a FROM survey.species") == (None,)
    assert "Check the units" in findings(con, "survey_weight_curve")[0]


def test_a_species_own_condition_range_judges_its_weighed_fish_and_samples():
    inputs = single_fish((10, 8), (15, 27), (20, 63))  # About 0.007 g/cm³.
    settings = f"{SINGLE_FISH}[checks.species.sprat]\ncondition_g_cm3 = [0.02, 0.05]"
    con = build_tables(inputs, settings, ["audit.survey_sample_mass"])
    assert row(con, "SELECT is_used FROM survey.weight_curve") == (False,)
    (message,) = findings(con, "survey_sample_mass")
    assert "weigh 98.0 g, which fish of their lengths cannot" in message


def test_a_survey_of_any_name_is_estimated_aged_and_printed_so(spring):
    numbers = fish_in(200, {12: 1})[12]
    with spring.reading() as con:
        assert row(con, "SELECT survey, biomass_t FROM survey.estimate") == (
            "spring",
            approx(numbers * 7e-9 * 12.5**3),
        )
        aged = "SELECT sampled_from, age, numbers FROM survey.key_estimate"
        assert row(con, aged) == ("spring", 2, approx(numbers))
        assert findings(con, "survey_name") == []
        gathered = list(gather(Source(con), ["record.survey"], {}))
    sections = {each.template: each.values for each in gathered}
    biomass, ages = (sections[f"record/survey/{name}.html"] for name in ("biomass", "ages"))
    for table in (*biomass["tables"], biomass["strata"], *ages["tables"]):
        assert "spring" in table.caption and "November" not in table.caption
    assert ages["tables"]


def test_a_misspelt_survey_is_noticed():
    inputs = intervals("interval_no,distance_nmi", "T1,sprat,H1,100,1,1")
    with pytest.raises(InputError, match=r"row 3, column survey: found 'Novmber'"):
        lengths = inputs["trawl_lengths"].replace("november,2020,H2", "Novmber,2020,H2")
        read(inputs | {"trawl_lengths": lengths})
    misspelt = {name: text.replace("november", "Novmber") for name, text in inputs.items()}
    (message,) = findings(build_tables(misspelt, targets=["audit.survey_name"]), "survey_name")
    assert "strata.csv, row 2: the survey Novmber is kept apart from november" in message

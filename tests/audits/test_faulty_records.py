"""Slips in raw records. The projects in `faults` are invented."""

import polars as pl
import pytest
from audits_support import FAULTS, assert_each_once, inputs_in, warnings, warnings_of
from support import build_tables

from agulhas.etl.inputs import declared_inputs
from agulhas.store.errors import InputError, SettingsError
from agulhas.store.settings import parse_settings

BIOMASS = "SELECT biomass_t FROM survey.acoustic_estimate WHERE area = ?"


def fault(name):
    return inputs_in(FAULTS / name / "inputs")


def test_every_amount_declares_its_range():
    ranges = type(parse_settings("").checks.ranges).model_fields
    unjudged = set()
    for declared in declared_inputs().values():
        for column in declared.columns:
            is_bounded = column.minimum is not None and (column.maximum or 1e9) <= 2200
            if column.plausible:
                assert column.plausible.range in ranges
            elif column.type == "number" and not is_bounded:
                unjudged.add(f"{declared.name}.{column.name}")
    # These have no unit of their own, or are judged by the distance between them.
    assert unjudged == {
        "simulated_truth.value",
        "trawl_groups.weight",
        "acoustic_intervals.log_start_nmi",
        "acoustic_intervals.log_end_nmi",
    }


def test_a_fish_of_no_length_is_refused_and_can_be_excluded():
    inputs = fault("zero_length_fish")
    with pytest.raises(
        InputError, match=r"trawl_lengths.csv, row 2, column length_cm.*placeholder"
    ):
        warnings(inputs, "implausible_value")
    inputs["corrections"] = (
        "input,condition,action,row_count,reason\ntrawl_lengths,length_cm = 0,exclude,1,No fish"
    )
    con = build_tables(inputs, targets=["survey.acoustic_estimate"])
    assert con.execute(BIOMASS, ["all"]).fetchone()[0] == pytest.approx(58_594, abs=0.5)


def test_a_first_class_from_zero_is_real_where_the_settings_say_so():
    settings = "[checks.species.sardine]\nfish_length_cm = [0, 30]"
    assert warnings(fault("zero_length_fish"), "implausible_value", settings=settings) == []


def test_a_code_for_a_distance_is_named():
    inputs, audits = fault("distance_code"), ["audit.implausible_value", "audit.survey_geometry"]
    assert_each_once(
        warnings_of(build_tables(inputs, targets=audits)),
        "row 5: distance_nmi of sardine in 2005 is 9999, which looks like a code",
        "row 5: distance_nmi on transect 2 is 9,999",
        "the 10,009 nmi of transect 2 do not fit",
    )
    inputs["acoustic_intervals"] = inputs["acoustic_intervals"].replace("9999", "5")
    con = build_tables(inputs, targets=[*audits, "survey.acoustic_estimate"])
    assert warnings_of(con) == []
    assert con.execute(BIOMASS, ["west"]).fetchone()[0] == pytest.approx(20_712, abs=0.5)


def test_a_buckets_mass_on_each_species_is_named():
    inputs = fault("bucket_mass")
    (found,) = warnings(inputs, "length_frequency")
    assert "lfreq.csv, row 2: sample F1" in found and "whole bucket" in found
    inputs["lfreq"] = inputs["lfreq"].replace("anchovy,1174.5", "anchovy,974.5")
    inputs["lfreq"] = inputs["lfreq"].replace("1174.5", "200")
    con = build_tables(inputs, targets=["audit.length_frequency", "catch.raised_detail"])
    fish = con.sql(
        "SELECT fsum(numbers) / 1e6 FROM catch.raised_detail GROUP BY species ORDER BY species"
    )
    assert warnings_of(con) == []
    assert [millions for (millions,) in fish.fetchall()] == pytest.approx([8.21, 2.0], abs=0.005)


@pytest.mark.parametrize(
    ("name", "audit", "expected"),
    [
        (
            "target_strength_basis",
            "species_curves",
            "row 3: the target strength of sardine has ts_per = kg",
        ),
        (
            "mixed_length_classes",
            "length_frequency",
            "row 6: sample F2 has anchovy in 6 length classes, no two",
        ),
        (
            "age_plus_group",
            "implausible_value",
            "row 9, row 11, row 12, row 13: age of sardine in 2005 is 3+",
        ),
        (
            "below_the_key",
            "survey_key_ends",
            "count as age 0, although the nearest aged, at 45 cm, is 4",
        ),
    ],
)
def test_a_fault_is_named(name, audit, expected):
    settings = FAULTS / name / "agulhas.toml"
    text = settings.read_text() if settings.exists() else ""
    assert_each_once(warnings(fault(name), audit, settings=text), expected)


def test_a_plus_group_at_the_plus_age_is_right():
    settings = "[survey.species.sardine]\nplus_age = 3"
    assert warnings(fault("age_plus_group"), "implausible_value", settings=settings) == []


def test_curves_must_give_a_believable_fish():
    species = """species,length_step_cm,catch_weight_a,catch_weight_b,survey_weight_a,survey_weight_b,ts_per,ts_slope,ts_intercept
        mackerel,1,0.007,3.05,0.007,3.05,fish,20,-86.4
        herring,0.5,0.000007,3,,,,,
        sprat,0.5,0.07,3,0.007,3,,,
        anchovy,0.5,,,,,fish,-12.15,-21.12
        sardine,0.5,,,0.0096,3.075,kg,-14.9,-31.21"""  # noqa: E501
    assert_each_once(
        warnings({"species": species}, "species_curves"),
        "a herring of 15 cm weighs 0.0236 g",
        "a sprat of 15 cm weighs 236 g by the catch's curve and 23.6 g",
        "that of a curve for a kilogram",
        "one sardine of 15 cm comes to 20 log L -86.3 dB",
    )


def landings(tonnes):
    rows = pl.DataFrame({"tonnes": tonnes}, strict=False).with_row_index("landing_id", 1)
    return rows.with_columns(landing_date=pl.date(2020, 5, 4), species=pl.lit("cod"))


def test_a_code_is_queried_only_where_chance_cannot_explain_it():
    whole = list(range(60, 140)) * 2
    assert warnings({"catch": landings(whole)}, "implausible_value") == []
    (found,) = warnings({"catch": landings(whole + [99] * 12)}, "implausible_value")
    assert "and 4 more: tonnes of cod in 2020 is 99, which looks like a code" in found


def test_a_fill_value_is_refused_where_no_other_limit_stops_it():
    inputs = fault("target_strength_basis")
    inputs["acoustic_intervals"] = inputs["acoustic_intervals"].replace(",400", ",9.9e37")
    with pytest.raises(InputError, match=r"row 6, column nasc.*placeholder"):
        warnings(inputs, "implausible_value")


def test_one_record_that_dwarfs_its_fellows_is_named():
    inputs = fault("target_strength_basis") | {"catch": landings([3, 4.5, 2, 6, 4100, 5.5])}
    inputs["acoustic_intervals"] = inputs["acoustic_intervals"].replace(",400", ",40000")
    inputs["trawl_lengths"] = inputs["trawl_lengths"].replace("18.5,30", "18.5,3000")
    assert_each_once(
        warnings(inputs, "record_outlier", "length_frequency"),
        "catch.csv, row 6: a landing of cod in 2020 is 4,100 t",
        "acoustic_intervals.csv, row 6: nasc of sardine",
        "trawl_lengths.csv, row 6: one length class of sardine in trawl T2",
    )


def test_a_species_keeps_its_own_ranges_when_others_are_changed():
    checks = parse_settings(
        "[checks.ranges]\ncv = [0.1, 2]\nfish_length_cm = [5, 99]\n"
        "[checks.species.sardine]\nage_years = [0, 9]"
    ).checks
    sardine = checks.species["sardine"]
    assert (sardine.cv, sardine.fish_length_cm, sardine.age_years) == ([0.1, 2], [2, 40], [0, 9])
    with pytest.raises(SettingsError, match=r"lowest, highest"):
        parse_settings("[checks.ranges]\ncv = [2, 1]")


def test_one_odd_row_does_not_condemn_its_sample():
    rows = [(600, 9), (60, 9000), (62, 9000), (64, 9000)]
    lfreq = "sample_id,species,length_cm,sample_mass_g,count\n"
    lfreq += "\n".join(f"S1,cod,{length},{mass},1" for length, mass in rows)
    with pytest.raises(InputError, match=r"raise catch\.max_length_cm") as refusal:
        warnings({"lfreq": lfreq}, "implausible_value")
    assert {problem.row for problem in refusal.value.problems} == {2}

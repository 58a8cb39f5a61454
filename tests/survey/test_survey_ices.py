"""Surveys in the ICES Acoustic and Biotic formats."""

import gzip
from collections import Counter

import ices_fixture as ices
import polars as pl
import pytest
from pytest import approx
from support import build_tables, outside
from survey_fixtures import findings, fish_in, mapping, notes, row

from agulhas.etl.reading.ices.files import SurveyFiles
from agulhas.etl.reading.inputs import read_inputs
from agulhas.etl.reading.log import Log
from agulhas.store.errors import InputError, SettingsError
from agulhas.store.settings import parse_settings

NUMBERS = "SELECT length_cm, numbers FROM survey.acoustic_length WHERE area = 'all'"
ESTIMATES = ["survey.acoustic_length", "survey.acoustic_estimate"]
EXPECTED = Counter(fish_in(50, {15: 0.6, 25: 0.2, 20: 0.2}, 0.5)) + Counter(
    fish_in(50, {20: 1}, 0.5)
)


def test_the_herring_survey_matches_stox_from_the_manuals_settings():
    folder = outside("herring_survey")
    con = build_tables(
        folder / "inputs", ices.MANUAL_SETTINGS, [*ESTIMATES, "audit.survey_sample_mass"]
    )
    expected = pl.read_csv(
        folder / "expected" / "abundance_at_length.txt", separator="\t", null_values="NA"
    ).drop_nulls("Abundance")
    found = mapping(con, NUMBERS)
    assert found == approx(
        dict(expected.select("IndividualTotalLength", "Abundance").rows()), rel=1e-6
    )
    assert sum(found.values()) == approx(643_418_883, rel=1e-6)
    assert findings(con, "survey_sample_mass") == []


def aged_survey():
    records = changed("Biology", 0, BiologyIndividualAge=1)
    records["Biology"][1] |= {"BiologyIndividualAge": 2}
    return records


@pytest.fixture(scope="module")
def con(tmp_path_factory):
    folder = ices.write(tmp_path_factory.mktemp("ices"), aged_survey(), "csv.gz")
    return build_tables(folder, ices.SETTINGS + "ages = true", [*ESTIMATES, "survey.key_estimate"])


def test_an_invented_survey_gives_its_worked_numbers(con):
    assert mapping(con, NUMBERS) == approx(EXPECTED)
    grams = {15: 25, 20: 62, 25: 125}
    assert row(con, "SELECT survey, year, biomass_t FROM survey.acoustic_estimate") == (
        "spring",
        2020,
        approx(sum(EXPECTED[cm] * grams[cm] for cm in grams) / 1e6),
    )
    assert "4 of 5 logs are on transects" in notes(con)
    assert row(con, "SELECT count(DISTINCT file) FROM meta.input_file WHERE rows_loaded > 0") == (
        7,
    )


def test_its_xml_gives_the_same_inputs_as_its_csv(con, tmp_path):
    folder = ices.write(tmp_path, aged_survey(), "xml")
    inputs = read_inputs(folder, parse_settings(ices.SETTINGS + "ages = true"), None)
    for name, table in inputs.tables.items():
        stored = con.sql(f"SELECT * EXCLUDE (source_file, source_row) FROM input.{name}")
        assert Counter(table.select(stored.columns).rows()) == Counter(stored.fetchall()), name
    assert len({file for _, file, _, rows in inputs.files if rows}) == 7
    assert any("4 of 5 logs are on transects" in message for *_, message in inputs.log.notes)


class Read:
    """The inputs that some records give, short of the database."""

    def __init__(self, folder, records, more="", ending="csv", settings=ices.SETTINGS):
        inputs = read_inputs(
            ices.write(folder, records, ending), parse_settings(settings + more), None
        )
        self.tables = inputs.tables
        self.warnings = " ".join(text for _, kind, text in inputs.log.notes if kind == "warning")

    def track(self):
        """Each transect's length and its summed NASC × distance."""
        rows = self.tables["acoustic_intervals"].with_columns(
            pl.col("nasc") * pl.col("distance_nmi"),
            pl.col("distance_nmi") / pl.len().over("interval_name"),
        )
        sums = rows.group_by("transect").agg(pl.col("distance_nmi", "nasc").sum())
        return {name: (round(nmi, 6), round(nasc, 6)) for name, nmi, nasc in sums.rows()}

    def shares(self, haul="C1-11-1"):
        rows = self.tables["trawl_lengths"].filter(trawl=haul)
        return dict(rows.select("length_cm", pl.col("count") / pl.col("count").sum()).rows())


TRACK = {"PSU1": (2, 200), "PSU2": (2, 200)}


def changed(table, index, **changes):
    records = ices.survey()
    records[table][index] |= changes
    return records


def added(table, record):
    records = ices.survey()
    records[table].append(record)
    return records


def replaced(file, old, new):
    records = ices.survey()
    records[file] = records[file].replace(old, new)
    return records


@pytest.mark.parametrize(
    ("records", "setting", "if_kept", "if_dropped"),
    [
        (changed("Data", 6, LogValidity="I"), "invalid_records", (2, 200), (1, 40)),
        (added("Data", ices.data(18, 7, LogDistance=103.5)), "repeated_times", (3, 207), (2, 200)),
    ],
)
def test_doubtful_logs_need_a_choice(tmp_path, records, setting, if_kept, if_dropped):
    with pytest.raises(InputError, match=f"C1/2020-05-01T10:18:00.*`{setting} = "):
        Read(tmp_path, records)
    assert Read(tmp_path, records, f'{setting} = "keep"').track()["PSU2"] == if_kept
    assert Read(tmp_path, records, f'{setting} = "drop"').track()["PSU2"] == if_dropped


def test_an_invalid_haul_or_catch_needs_a_choice(tmp_path):
    with pytest.raises(InputError, match=r"C1-11-1.*invalid_records"):
        Read(tmp_path, changed("Haul", 0, HaulValidity="I"))
    records = changed("Catch", 1, CatchSpeciesValidity=0)
    assert Read(tmp_path, records, 'invalid_records = "drop"').shares() == {15: 1}


def test_size_categories_that_disagree_need_a_choice(tmp_path):
    records = changed("Catch", 0, CatchSpeciesCategoryNumber=100, CatchSubsamplingFactor=90)
    with pytest.raises(InputError, match=r"herring of haul C1-11-1.*raising"):
        Read(tmp_path, records)
    for way, share in {"weight": 0.75, "factor": 0.9, "number": 0.5}.items():
        assert Read(tmp_path, records, f'raising = "{way}"').shares()[15] == approx(share)


def test_the_widest_length_code_sets_the_class(tmp_path):
    records = changed("Catch", 1, CatchLengthCode="cm", CatchLengthClass=25)
    records["Catch"][0]["CatchLengthClass"] = 155
    read = Read(tmp_path, records)
    assert read.shares() == approx({15: 0.75, 25: 0.25})
    assert read.tables["species"].item(0, "length_step_cm") == 1
    with pytest.raises(InputError, match=r"classes of 1.* cm.*length_step_cm"):
        Read(tmp_path, records | {"species.csv": "species,length_step_cm\nherring,0.5"})


def test_a_listed_species_keeps_its_classes_and_gains_the_target_strength(tmp_path):
    read = Read(tmp_path, ices.survey() | {"species.csv": "species,length_step_cm\nHerring,2"})
    assert read.shares() == approx({14: 0.75, 24: 0.25})
    assert read.tables["species"].select("ts_per", "ts_intercept").rows() == [("fish", -71.2)]


def test_logs_without_a_stated_length_take_it_from_their_readings(tmp_path):
    records = ices.survey()
    for each in records["Data"]:
        each |= {"SamplePingAxisIntervalType": "time", "LogDistance": 2 * each["LogDistance"]}
    records["Data"][4] = {k: v for k, v in records["Data"][4].items() if k.startswith("Log")}
    read = Read(tmp_path, records, ending="xml")
    assert read.track() == {"PSU1": (4, 400), "PSU2": (4, 400)}
    assert "counted as empty water: C1/2020-05-01T10:06:00" in read.warnings


def test_an_export_without_its_empty_cells_is_doubted(tmp_path):
    records = changed("Data", 4, DataValue=3, LogDistance=110)
    assert "gaps in transect PSU1" in Read(tmp_path, records).warnings


def test_plain_side_tables_several_cruises_and_echo_types(tmp_path):
    records = {name: each for name, each in ices.survey().items() if isinstance(each, list)}
    second = records | {"Data": [ices.data(0, "2.5", DataSaCategory=None, EchoTypeID="ET1")]}
    semicolons = ices.as_csv(second, ["Instrument", "Data"], "C2").replace(",", ";")
    records |= {
        "acoustic2.csv": semicolons.replace("2.5", "2,5").encode("utf-16"),
        "strata.csv": "survey,year,stratum,area,area_nmi2\nspring,2020,North,west,100",
        "legs.csv": "stratum,transect,cruise,start,end\nNorth,PSU1,C1,100,101\n"
        "North,PSU2,C1,2020-05-01 10:12,2020-05-01 10:18\nNorth,PSU3,C2,0,500",
        "hauls.csv": "stratum,transect,haul\nNorth,,1\nNorth,PSU2,02",
    }
    settings = """[[inputs.ices]]
        survey = "spring"
        acoustic = "acoustic*"
        biotic = "biotic*"
        transects = "legs.csv"
        hauls = "hauls.csv"
        species.herring.categories = ["HER", "ET1"]
        species.herring.code = 126417
        species.herring.ts_slope = 20
        species.herring.ts_intercept = -71.2
    """
    with pytest.raises(InputError, match=r"`frequency_khz`.*38, 120"):
        Read(tmp_path, records, settings=settings)
    read = Read(tmp_path, records, "frequency_khz = 38", settings=settings)
    assert read.track() == TRACK | {"PSU3": (1, 2.5)}
    groups = read.tables["trawl_groups"].sort("trawl_group")
    assert groups.get_column("trawl").to_list() == ["C1-11-1", "C1-12-2", "C1-11-1"]
    assert read.warnings == ""


def test_two_instruments_at_one_frequency_need_a_choice(tmp_path):
    records = changed("Instrument", 1, InstrumentFrequency=38)
    with pytest.raises(InputError, match=r"overlaps another sample.*`instruments`.*I38, I120"):
        Read(tmp_path, records)
    assert Read(tmp_path, records, 'instruments = "I38"').track() == TRACK


def test_ages_are_read_when_asked_for(con, tmp_path):
    with pytest.raises(InputError, match="IndividualAge"):
        Read(tmp_path, ices.survey(), "ages = true")
    assert Read(tmp_path, aged_survey()).tables["otoliths"].is_empty()
    assert mapping(con, "SELECT age, numbers FROM survey.key_estimate") == approx(
        {1: EXPECTED[15], 2: EXPECTED[20] + EXPECTED[25]}
    )


def test_a_correction_reaches_ices_rows(tmp_path):
    corrections = (
        "input,condition,action,column_name,value,row_count,reason\n"
        "acoustic_intervals,interval_name = C1/2020-05-01T10:18:00,set,nasc,0,1,Bottom echo"
    )
    read = Read(tmp_path, ices.survey() | {"corrections.csv": corrections})
    assert read.track()["PSU2"] == (2, 40)


WHOLE_COLUMN = ices.data(0, 200, SampleChannelDepthLower=100)


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        (changed("Data", 0, DataUnit="dB"), r"acoustic.csv, row 7, column DataUnit: found 'dB'"),
        (changed("Data", 0, DataValue="-999"), "found '-999', expected a number of 0 or more"),
        (changed("Data", 0, InstrumentID="I9"), "an instrument that the file lists"),
        (changed("Data", 2, SamplePingAxisInterval=5), "the same interval on every sample"),
        (changed("Data", 6, LogTime="01/05/2020 10:18"), "a time in UTC"),
        (added("Data", ices.data(18, 160)), "overlaps another sample"),
        (added("Data", WHOLE_COLUMN), "overlaps another sample"),
        (changed("Catch", 0, CatchLengthClass=16), "millimetres in steps of 5"),
        (changed("Catch", 0, CatchLengthCode="inch"), "mm, halfcm or cm"),
        (changed("Catch", 0, CatchWeightUnit="t"), "gr or kg"),
        (added("Haul", ices.survey()["Haul"][0]), "each haul once"),
        (replaced("EDSU_PSU.txt", "C1/", "C9/"), "Their cruises are C1"),
        (replaced("Stratum_PSU.txt", "PSU2", "PSU9"), "'PSU2'.*puts in one stratum"),
        (replaced("BioticAssignment.txt", "C1-11-1", "C1-11-9"), "'C1-11-9'.*leave_out_hauls"),
        (
            replaced(
                "BioticAssignment.txt",
                '"C1-12-2"\t1\n"North"\t"PSU2"\t"WaterColumn"\t"C1-13',
                '"C1-13',
            ),
            "herring on transect PSU2",
        ),
        (replaced("BioticAssignment.txt", 'WaterColumn"\t"C1-11', 'Deep"\t"C1-11'), "every layer"),
        (replaced("AcousticTargetStrengthTable.txt", "38000", "200000"), "'200 kHz'.*38, 120"),
        (replaced("AcousticTargetStrengthTable.txt", "HER", "SPR"), "frequency_khz"),
        (replaced("StratumAreaData.txt", '"Area"', '"km2"'), "a column area_nmi2"),
        (replaced("StratumAreaData.txt", '"Area"', '"Area"\n\tkm2'), "surfaces in nmi²"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, records, expected):
    with pytest.raises(InputError, match=expected):
        Read(tmp_path, records)


def test_names_that_the_files_lack_are_answered_with_those_they_have(tmp_path):
    for old, new, expected in (("HER", "HERR", "HER, UNK"), ("126417", "1", "126417, 126425")):
        with pytest.raises(InputError, match=expected):
            Read(
                tmp_path,
                ices.survey(),
                "frequency_khz = 38",
                settings=ices.SETTINGS.replace(old, new),
            )
    with pytest.raises(SettingsError, match="HER under `categories` of one species"):
        parse_settings(ices.SETTINGS + 'species.sprat = { categories = "HER", code = 126425 }')


def tables_of(folder, kind, file, settings=""):
    return SurveyFiles(folder, parse_settings(settings), Log()).ices(kind, [file], "strata")


ENTITY = '<!DOCTYPE Acoustic [<!ENTITY e SYSTEM "note.txt">]><Acoustic>&e;</Acoustic>'
XML = ices.acoustic_xml(ices.survey())


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        pytest.param(ENTITY.encode(), "without a document type", id="entity"),
        pytest.param(ENTITY.encode("utf-16"), "without a document type", id="wide entity"),
        pytest.param(b"<Acoustic>&e;</Acoustic>", "undefined entity", id="undeclared"),
        pytest.param(b"<Acoustic>" + b"<a>" * 20, "nested at most 16", id="deep"),
        pytest.param(b"<Acoustic><!--" + b"x" * 2_500_000, "over 1 MB", id="long tag"),
        pytest.param(
            XML.replace("C1", "x" * 20_000).encode(), "10,000 characters", id="long value"
        ),
        pytest.param(
            b"<Acoustic>" + b"".join(b"<a%d/>" % n for n in range(3000)), "2,000 names", id="names"
        ),
        pytest.param(
            gzip.compress(b"<Acoustic>" + b" " * 4_000_000), "3 MB once unpacked", id="large"
        ),
        pytest.param(gzip.compress(XML.encode())[:-20], "a whole gzip file", id="cut gzip"),
        pytest.param(XML[:-20].encode(), "well-formed XML", id="cut"),
        pytest.param(b"<Biotic/>", "an ICES Acoustic file", id="biotic"),
        pytest.param(b"time,nasc\n1,2", "Records follow its Header", id="plain CSV"),
        pytest.param(b"", "has a Data Header", id="empty"),
    ],
)
def test_files_are_read_within_limits(tmp_path, content, expected):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=expected):
        tables_of(tmp_path, "Acoustic", "file", "[inputs]\nmax_file_mb = 3")


@pytest.mark.parametrize(
    ("kind", "file", "table", "marker", "column", "value"),
    [
        ("Acoustic", "ICES_Acoustic_1.xml", "Data", "<Data>", "EchoTypeID", "ET2"),
        ("Acoustic", "acoustic.csv", "Data", "\nData,Record", "InstrumentID", "ID_F38"),
        ("Biotic", "ICES_Biotic_1.xml", "Catch", "<Catch>", "CatchLengthCode", "halfcm"),
        ("Biotic", "ICES_Biotic_2_BOM.xml", "Biology", "<Biology>", "CatchSpeciesCode", "126417"),
        ("Biotic", "biotic.csv", "Biology", "\nBiology,Record", "BiologyLengthClass", "385"),
    ],
)
def test_every_record_of_the_formats_examples_is_read(kind, file, table, marker, column, value):
    folder = outside("ices_formats")
    rows = tables_of(folder, kind, file)[table]
    assert rows.height == (folder / file).read_text(encoding="utf-8").count(marker)
    assert rows.item(0, column) == value

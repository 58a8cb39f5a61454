"""One table, saved in many ways, gives the same rows."""

import io
from pathlib import Path

import polars as pl
import pytest
from files_support import CATCH, HEADINGS, LANDINGS, entry, new_folder, place, workbook

from agulhas.etl.load import input_files
from agulhas.store.errors import InputError
from agulhas.store.settings import parse_settings

folder = pytest.fixture(new_folder, name="folder")

OLD_WORKBOOK = (Path(__file__).parent / "landings.xls").read_bytes()
SHEET = [HEADINGS.split(","), *LANDINGS]
BODY = CATCH.partition("\n")[2]
SOUTH_AFRICAN = """Landings, January 2005;;;;
;;;;
Landing ID;VESSEL;Landing date;Species;Tonnes
007;Geë;06/01/2005;Pilchard;49,44
;;;;
008;V2;31/01/2005;Red-eye;1\N{NO-BREAK SPACE}234,567
009;V2;01/02/2005;ANCHOVY;20
Total;;;;1 304,007
Source: scale monitors;;;;
""".replace("\n", "\r\n")
SAVED = {
    "clean": CATCH,
    "byte-order mark": CATCH.encode("utf-8-sig"),
    "UTF-16 with tabs": CATCH.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CATCH.encode("utf-16-be"),
    "South African Excel": SOUTH_AFRICAN.encode("cp1252"),
    "old Mac": CATCH.replace("\n", "\r"),
    "separate accents": CATCH.replace("ë", "e\u0308"),
    "padded": CATCH.replace(",", " , "),
    "quoted after spaces": CATCH.replace(",V2,", ', "V2" ,'),
    "separator line": "sep=|\n" + CATCH.replace(",", "|"),
    "trailing separators": CATCH.replace("\n", ",\n"),
    "trailing separators in the data": f"{HEADINGS}\n" + BODY.replace("\n", ",\n"),
    "units row": f"{HEADINGS}\n,,(yyyy-mm-dd),,t\n{BODY}",
    "joined files": CATCH.replace("009", f"{HEADINGS}\n009"),
    "subtotals": CATCH.replace("009", "January total,,,,1284.007\n009"),
    "zeros kept by formula": CATCH.replace("007", '="007"'),
    "thousands commas": CATCH.replace("1234.567", '"1,234.567"'),
    "heading on two lines": CATCH.replace("landing_date", '"Landing\ndate"'),
    "row names": "".join(f"{n or ''},{line}\n" for n, line in enumerate(CATCH.splitlines())),
}


@pytest.mark.parametrize("way", SAVED)
def test_text_files(folder, way):
    assert folder.read({"catch.csv": SAVED[way]}).rows() == LANDINGS


def test_rows_are_numbered_as_in_a_spreadsheet(folder):
    assert folder.read({"Catch.TXT": SOUTH_AFRICAN}).values("source_row") == [4, 6, 7]
    assert "skipped row 8 as a total" in folder.notes("notice")


@pytest.mark.parametrize("options", [{}, {"date_1904": True}, {"corner": (2, 3)}])
def test_workbooks(folder, options):
    data = workbook({"Notes": [["Read me"]], "Data": SHEET}, **options)
    assert folder.read({"catch.xlsx": data}).rows() == LANDINGS
    assert folder.values("source_row")[0] == 2 + options.get("corner", (0, 0))[0]


def test_a_workbook_keeps_every_digit(folder):
    rows = [
        ["species", "length_step_cm", "catch_weight_a"],
        ["a", 1, 0.01251600328],
        ["b", 1, 2e-10],
    ]
    folder.read({"species.xlsx": workbook({"S": rows})})
    assert folder.values("catch_weight_a", "species") == [0.01251600328, 2e-10]


@pytest.mark.parametrize(("stored", "shown"), [("#DIV/0!", "#DIV/0!"), ("", "=A1*2")])
@pytest.mark.parametrize("corner", [(0, 0), (1, 2)])
def test_a_failed_formula_is_not_a_blank(folder, stored, shown, corner):
    rows = [["species", "length_step_cm", "ts_slope"], ["a", 1, ("=A1*2", stored)]]
    problem = folder.problem({"species.xlsx": workbook({"S": rows}, corner)})
    assert place(problem) == ("species.xlsx", 2 + corner[0], "ts_slope", shown)


def test_old_workbooks(folder):
    files = {"catch.xls": OLD_WORKBOOK}
    assert "Set `sheet`" in folder.problem(files).expected
    assert folder.read({}, entry("catch", 'sheet = "Landings"')).rows() == LANDINGS
    problem = folder.problem({}, entry("catch", 'sheet = "Broken"'))
    assert place(problem) == ("catch.xls [Broken]", 5, "vessel", "#REF!")


def test_sheets_can_be_stacked_or_named_after_inputs(folder):
    species = [["species", "length_step_cm"], ["sardine", 0.5]]
    files = {
        "catch.xlsx": workbook({"Jan": SHEET[:3], "Feb": [SHEET[0], SHEET[3]]}),
        "everything else.xlsx": workbook({"Notes": [["x"]], "Species": species}),
    }
    assert folder.read(files, entry("catch", 'sheet = "*"')).rows() == LANDINGS
    assert folder.values("species", "species") == ["sardine"]


def test_parquet(folder):
    frame = pl.DataFrame(LANDINGS, schema=SHEET[0], orient="row").cast(
        {"landing_date": pl.Datetime, "species": pl.Categorical, "tonnes": pl.Float32}
    )
    frame.write_parquet(data := io.BytesIO())
    assert folder.read({"catch.parquet": data.getvalue()}).rows() == LANDINGS


def test_another_script_needs_its_encoding_named(folder):
    problem = folder.problem({"catch.csv": CATCH.replace("Geë", "Волна").encode("cp1251")})
    assert problem.row == 2 and "`encoding`" in problem.expected
    assert folder.read({}, '[inputs]\nencoding = "cp1251"').values("vessel")[0] == "Волна"


@pytest.mark.parametrize(
    ("name", "content", "row", "words"),
    [
        ("catch.csv", "", None, "empty"),
        ("catch.csv", CATCH.replace("49.44", "49,44"), 2, "needs quotes"),
        ("catch.csv", CATCH.replace("\n", ",\n").replace("49.44,", "49,44"), 2, "needs quotes"),
        ("catch.csv", CATCH.replace("V2", '"V2', 1), 3, "quote to be closed"),
        ("catch.csv", BODY + HEADINGS, 1, "headings above the data"),
        ("catch.csv", CATCH.replace("tonnes", "tonnes,Tonnes"), 1, "one column for tonnes"),
        ("catch.xlsx", workbook({"S": SHEET})[:900], None, "whole"),
        ("catch.xls", b"\xd0\xcf\x11\xe0" + bytes(600), None, "whole"),
        ("catch.xls", OLD_WORKBOOK[:2000], None, "whole"),
        ("catch.parquet", b"PAR1 and no more", None, "whole"),
        ("catch.xlsx", workbook({"S": [["x"]]}, (1_000_000, 16_000)), None, "stray cells"),
        ("catch.ods", b"PK", None, "a file ending in"),
        ("cacth.csv", CATCH, None, "Did you mean catch?"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_refusals(folder, name, content, row, words):
    problem = folder.problem({name: content})
    assert (problem.file, problem.row) == (name, row) and words in problem.expected


def test_a_decimal_comma_cannot_shift_values_into_a_blank_last_column(folder):
    text = "species,length_step_cm,catch_weight_a\na,1,\nb,1,5,\n"
    assert folder.problem({"species.csv": text}).row == 3


def test_short_rows_are_warned_of(folder):
    folder.read({"species.csv": "species,length_step_cm,ts_slope,ts_intercept\na,1,2\nb,1,2,-3\n"})
    assert "too few fields in row 2" in folder.notes("warning")


def test_an_oversized_file_is_refused_unread(folder):
    with (folder.path / "catch.csv").open("wb") as file:
        file.truncate(2_001_000_000)
    with pytest.raises(InputError, match="at most 2,000 MB"):
        input_files(folder.path, parse_settings(""))
    assert "max_file_mb" in folder.problem({}).expected


def test_a_workbook_is_measured_unpacked(folder):
    problem = folder.problem({"catch.xlsx": workbook({"S": SHEET})}, "[inputs]\nmax_file_mb = 0.02")
    assert "unpacks to at most 0.005 MB" in problem.expected


def test_no_file_passes_unremarked(folder):
    others = {"landings.csv": CATCH, "old/catch.csv": CATCH, "README.md": "", "~$catch.xlsx": ""}
    assert folder.read({"catch.csv": CATCH, **others}).rows() == LANDINGS
    assert [note[0] for note in folder.inputs.log.notes] == ["landings.csv", "old/catch.csv"]
    assert not folder.read({}, '[inputs]\nignore = ["old", "land*"]').notes("warning")
    assert "catch.csv is one too" in folder.problem({"catch.tsv": CATCH}).expected

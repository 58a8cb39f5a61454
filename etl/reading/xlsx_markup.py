"""What an xlsx file says about its cells that fastexcel does not pass on."""

import html
import re
from collections.abc import Iterator, Mapping
from xml.etree import ElementTree

from .grid import MAX_COLUMNS, Merge
from .sheet import SOME_FORMULA, Cell, Sheet, Style, arithmetic, style_of

# Excel's built-in percentage formats, which a file does not spell out.
_BUILT_IN = {"9": "0%", "10": "0.00%"}
_PREFIX = re.compile(rb"(</?)\w+:")
_PLACE = rb'(?=[^>]*?\br="([A-Z]+)(\d+)")'
_ERROR_CELL = re.compile(rb'<c (?=[^>]*\bt="e")' + _PLACE + rb"[^>]*(?<!/)>.*?<v>(#[^<]*)<", re.S)
_FORMULA_CELL = re.compile(
    rb"<c " + _PLACE + rb"([^>]*)>\s*<f\b[^>]*?(?:/>|>([^<]*)</f>)\s*(<v\b[^>]*>[^<]*|<is>)?"
)
_MERGE = re.compile(rb'<mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')
_IS_HIDDEN = rb'(?=[^>]*\bhidden="(?:1|true)")'
_HIDDEN_ROW = re.compile(rb"<row " + _IS_HIDDEN + rb'[^>]*?\br="(\d+)"')
_HIDDEN_COLUMNS = re.compile(rb"<col " + _IS_HIDDEN + rb'(?=[^>]*\bmin="(\d+)")[^>]*\bmax="(\d+)"')


def is_on(element: ElementTree.Element | None, name: str, default: str = "0") -> bool:
    """An attribute that is true or false."""
    return element is not None and element.get(name, default) in ("1", "true")


def column_number(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def without_prefixes(xml: bytes) -> bytes:
    """Some programs write <x:c> for <c>."""
    return _PREFIX.sub(rb"\1", xml) if re.search(rb"<\w+:worksheet\b", xml[:4096]) else xml


def telling_styles(xml: bytes) -> dict[bytes, Style]:
    """The styles that bear on a cell's meaning, by the number that cells know them by."""
    root = ElementTree.fromstring(xml)
    codes = _BUILT_IN | {
        each.attrib["numFmtId"]: each.get("formatCode", "")
        for each in root.iterfind("{*}numFmts/{*}numFmt")
    }
    struck = {
        str(at)
        for at, font in enumerate(root.iterfind("{*}fonts/{*}font"))
        if is_on(font.find("{*}strike"), "val", "1")
    }
    styles = {
        b"%d" % at: style_of(codes.get(each.get("numFmtId", ""), ""), each.get("fontId") in struck)
        for at, each in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    }
    return {number: style for number, style in styles.items() if style != Style()}


def mark_up(
    sheet: Sheet, xml: bytes, styles: Mapping[bytes, Style], is_stale: bool, is_excels: bool
) -> None:
    """Add the layout, the formats, the errors, and the formulas that have no true result."""
    sheet.merges = [
        Merge(int(top), int(bottom), column_number(left) - 1, column_number(right) - 1)
        for left, top, right, bottom in _MERGE.findall(xml, xml.rfind(b"</sheetData>"))
    ]
    if b' hidden="1"' in xml or b' hidden="true"' in xml:
        sheet.hidden_rows = [int(row) for row in _HIDDEN_ROW.findall(xml)]
        for first, last in _HIDDEN_COLUMNS.findall(xml):
            sheet.hidden_columns.update(range(int(first) - 1, min(int(last), MAX_COLUMNS)))
    if styles:
        _apply_styles(sheet, xml, styles)
    if b't="e"' in xml:
        sheet.write((*_place(*at), error.decode()) for *at, error in _ERROR_CELL.findall(xml))
    if b"<f>" in xml or b"<f " in xml:
        sheet.write(_uncalculated(xml, is_stale, is_excels))


def _place(letters: bytes, row: bytes) -> tuple[int, int]:
    return int(row) - 1, column_number(letters) - 1


def _apply_styles(sheet: Sheet, xml: bytes, styles: Mapping[bytes, Style]) -> None:
    styled = (
        rb'<c (?=[^>]*\bs="(%s)")' % b"|".join(styles)
        + _PLACE
        + rb"([^>]*)(?<!/)>\s*(?:<f\b[^>]*?(?:/>|>[^<]*</f>))?\s*(?:<v>([^<]+)<|<is>)"
    )
    numbers = []
    for style, letters, row, attributes, value in re.findall(styled, xml):
        if styles[style].is_struck:
            sheet.struck_rows.add(int(row))
        if not re.search(rb'\bt="(?!n")', attributes):
            numbers.append((*_place(letters, row), value.decode(), styles[style]))
    sheet.show(numbers)


def _uncalculated(xml: bytes, is_stale: bool, is_excels: bool) -> Iterator[Cell]:
    """A program that writes a formula stores nothing as its result, or 0 until it is opened."""
    formulas = _FORMULA_CELL.findall(xml)
    results = [stored.partition(b">")[2].strip() for *_, stored in formulas]
    is_stale = is_stale or not (is_excels or any(each not in (b"", b"0") for each in results))
    for (letters, row, attributes, formula, stored), result in zip(formulas, results, strict=True):
        is_text = stored == b"<is>" or (stored and b't="str"' in attributes)
        if (not result and not is_text) or (is_stale and result in (b"0", b"0.0")):
            text = html.unescape(formula.decode()).removeprefix("=")
            shown = f"={text}" if re.fullmatch(r"[A-Z$]+[(\d].*", text) else SOME_FORMULA
            yield *_place(letters, row), arithmetic(text) or shown

"""Excel workbooks. Every cell is written by its type, so text can never become a formula."""

import datetime
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from ..store.catalogue import count_rows, list_tables
from ..store.errors import ReportError
from ..store.files import replacing
from ..store.tables import quote_table
from .document import SIMULATED_BANNER
from .source import Source, grouped
from .text import month_name, words

_EXCEL_ROWS = 1_048_576
_SHEET_NAME_LENGTH = 31
_HEAD_ROWS = 3

# Each species in all, then each of its fleets on each coast; a ready-made series has only areas.
# It fills the months with nothing raised. As in catch.candidate_length, its rows for `all` give
# way to those of the coasts.
_RAISED_LENGTHS = """
    WITH raised AS (
        SELECT species, fleet, coast AS place, year, month, length_cm, numbers
        FROM catch.raised_length
        UNION ALL
        SELECT species, coalesce(fleet, 'directed'), area, year, month, length_cm, numbers
        FROM input.catch_length ANTI JOIN catch.raised_length USING (species, year, month)
        QUALIFY area <> 'all' OR bool_and(area = 'all' OR numbers = 0) OVER (
            PARTITION BY species, coalesce(fleet, 'directed'), year, month
        )
    )
    SELECT species, fleet, place, year, month, length_cm, fsum(numbers) AS numbers FROM raised
    GROUP BY GROUPING SETS (
        (species, year, month, length_cm), (species, fleet, place, year, month, length_cm)
    )
    ORDER BY species, fleet NULLS FIRST, place, year, month, length_cm
"""


class _Sheets:
    """Adds sheets that share one layout: a title, a gap, a header, then rows."""

    def __init__(self, workbook: xlsxwriter.Workbook, simulated: bool) -> None:
        self._workbook = workbook
        self._simulated = simulated
        self._bold = workbook.add_format({"bold": True})
        self._date = workbook.add_format({"num_format": "yyyy-mm-dd"})
        self._whole = workbook.add_format({"num_format": "#,##0"})

    def add(
        self,
        name: str,
        title: str,
        header: Sequence[Any],
        rows: Iterable[Sequence[Any]],
        counts_from_column: int | None = None,
    ) -> None:
        sheet = self._workbook.add_worksheet(self._free_name(name))
        sheet.set_column(0, len(header), 14)
        if counts_from_column is not None:
            sheet.set_column(counts_from_column, len(header), 14, self._whole)
        sheet.freeze_panes(_HEAD_ROWS, counts_from_column or 0)
        sheet.write_string(0, 0, title, self._bold)
        if self._simulated:
            sheet.write_string(1, 0, SIMULATED_BANNER, self._bold)
        for column, heading in enumerate(header):
            self._write(sheet, _HEAD_ROWS - 1, column, heading, self._bold)
        for row, values in enumerate(rows, start=_HEAD_ROWS):
            for column, value in enumerate(values):
                self._write(sheet, row, column, value)

    def _write(self, sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value, style)
        elif isinstance(value, int | float | Decimal) and math.isfinite(value):
            sheet.write_number(row, column, value, style)
        elif type(value) is datetime.date:
            sheet.write_datetime(row, column, value, self._date)
        elif value is not None:
            sheet.write_string(row, column, str(value), style)

    def _free_name(self, wanted: str) -> str:
        taken = {sheet.name.lower() for sheet in self._workbook.worksheets()}
        name = re.sub(r"[\[\]:*?/\\']", "_", wanted)[:_SHEET_NAME_LENGTH]
        return name if name.lower() not in taken else f"{name[:-4]}~{len(taken)}"


@contextmanager
def new_workbook(path: Path) -> Iterator[xlsxwriter.Workbook]:
    """A workbook whose rows must be written in order."""
    with replacing(path) as draft:
        workbook = xlsxwriter.Workbook(draft, {"constant_memory": True})
        yield workbook
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from error  # The OSError that it wraps.


def write_tables(db: Source, tables: Sequence[str], path: Path, simulated: bool) -> Path:
    """One sheet a table."""
    about = list_tables(db.con)
    for table in tables:
        if count_rows(db.con, table) > _EXCEL_ROWS - _HEAD_ROWS:
            raise ReportError(f"{table} has more rows than Excel holds. Use CSV or Parquet for it.")
    with new_workbook(path) as workbook:
        sheets = _Sheets(workbook, simulated)
        for table in tables:
            rows = db.con.sql(f"FROM {quote_table(table)}")
            sheets.add(
                table, f"{table}: {about[table]['description']}", rows.columns, rows.fetchall()
            )
    return path


def write_raised_lengths(db: Source, path: Path, simulated: bool) -> Path | None:
    """Numbers by month (down) and length class (across), if there are any."""
    rows = db.rows(_RAISED_LENGTHS)
    if not rows:
        return None
    with new_workbook(path) as workbook:
        sheets = _Sheets(workbook, simulated)
        for species, own in grouped(rows, "species").items():
            # Every sheet of a species has the same columns, so that sheets can be added up.
            lengths_cm = sorted({row["length_cm"] for row in own})
            for (fleet, place), cells in grouped(own, "fleet", "place").items():
                label = words(f"{species} {place} {fleet}" if fleet else f"{species} all")
                title = f"Raised length frequency, {label}: fish by lower edge of class (cm)"
                header = ["year", "month", "total", *lengths_cm]
                sheets.add(label, title, header, _by_month(cells, lengths_cm), counts_from_column=2)
    return path


def _by_month(cells: list[dict[str, Any]], lengths_cm: list[float]) -> Iterator[list[Any]]:
    for (year, month), own in grouped(cells, "year", "month").items():
        numbers = {row["length_cm"]: row["numbers"] for row in own}
        at_length = [numbers.get(length_cm, 0) for length_cm in lengths_cm]
        yield [year, month_name(month), math.fsum(at_length), *at_length]

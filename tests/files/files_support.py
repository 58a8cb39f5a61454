"""Writes files byte for byte, and reads them as a build would."""

import io
from datetime import date

import pytest
import xlsxwriter

from agulhas.etl.reading.inputs import read_inputs
from agulhas.store.errors import InputError
from agulhas.store.settings import parse_settings

HEADINGS = "landing_id,vessel,landing_date,species,tonnes"
CATCH = f"""{HEADINGS}
007,Geë,2005-01-06,sardine,49.44
008,V2,2005-01-31,round_herring,1234.567
009,V2,2005-02-01,anchovy,20
"""
LANDINGS = [
    ("007", "Geë", date(2005, 1, 6), "sardine", 49.44),
    ("008", "V2", date(2005, 1, 31), "round_herring", 1234.567),
    ("009", "V2", date(2005, 2, 1), "anchovy", 20.0),
]


class Folder:
    """An inputs folder."""

    def __init__(self, path):
        self.path = path

    def write(self, files):
        for name, content in files.items():
            (self.path / name).parent.mkdir(exist_ok=True)
            data = content if isinstance(content, bytes) else content.encode()
            (self.path / name).write_bytes(data)

    def read(self, files, settings=""):
        self.write(files)
        self.inputs = read_inputs(self.path, parse_settings(settings), None)
        return self

    def rows(self, name="catch", columns=HEADINGS):
        return self.inputs.tables[name].select(columns.split(",")).rows()

    def values(self, column, name="catch"):
        return self.inputs.tables[name].get_column(column).to_list()

    def notes(self, severity):
        return " ".join(message for _, kind, message in self.inputs.log.notes if kind == severity)

    def problems(self, files, settings=""):
        with pytest.raises(InputError) as refused:
            self.read(files, settings)
        return refused.value.problems

    def problem(self, files, settings=""):
        (only,) = self.problems(files, settings)
        return only


def place(problem):
    return problem.file, problem.row, problem.column, problem.value


def entry(name, *lines):
    """An [[inputs.files]] entry."""
    return "\n".join(["[[inputs.files]]", f'input = "{name}"', *lines, ""])


def workbook(sheets, corner=(0, 0), **options):
    """An xlsx file. A tuple is a formula and its stored result."""
    data = io.BytesIO()
    options |= {"in_memory": True, "default_date_format": "dd/mm/yyyy"}
    with xlsxwriter.Workbook(data, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows, corner[0]):
                for position, cell in enumerate(row, corner[1]):
                    if isinstance(cell, tuple):
                        sheet.write_formula(number, position, cell[0], None, cell[1])
                    else:
                        sheet.write(number, position, cell)
    return data.getvalue()


def new_folder(tmp_path):
    return Folder(tmp_path)

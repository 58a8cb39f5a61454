"""A database on which a test calls stages directly, under settings that it keeps changing."""

import shutil
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from unittest import mock

from agulhas.reports import figures
from agulhas.reports.document import Document, gather
from agulhas.reports.html import Imprint, to_html
from agulhas.reports.source import Source
from agulhas.store.confinement import connect
from agulhas.store.ledger import Ledger
from agulhas.store.settings import parse_settings
from agulhas.store.settings.tables import store_settings
from agulhas.store.tables import quote_text


@dataclass(frozen=True)
class BaseDesk(Source):
    # For the settings alone, so that only changed sections are stored again: tests edit the rest.
    ledger: Ledger = field(default_factory=Ledger)

    @classmethod
    @contextmanager
    def on_copy(cls, database_path, copy_path, ledger=None):
        """`ledger` is that of the desk that last wrote the database."""
        shutil.copyfile(database_path, copy_path)
        with connect() as con:
            con.execute(f"ATTACH {quote_text(str(copy_path))} AS desk; USE desk")
            yield cls(con, deepcopy(ledger) or Ledger())

    def store(self, toml):
        settings = parse_settings(toml)
        with self.ledger.in_use():
            store_settings(self.con, settings)
        return settings

    def text(self, *sections):
        """These sections as HTML, on one line. Figures are plotted, but not laid out."""
        document = Document("advice", "advice", "Advice", sections)
        imprint = Imprint("Fishery", self.value("SELECT current_date"))
        with mock.patch.object(figures, "_as_svg", lambda canvas: ""):
            gathered = list(gather(self, sections, {}))
        return " ".join(to_html(document, gathered, imprint).split())

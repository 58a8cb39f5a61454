"""Writing documents to files."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from ..store.errors import UsageError, suggest
from ..store.files import Writer, write_each
from ..store.settings.documents import DocumentSettings
from .document import Document, Section, gather
from .equations import typeset
from .figures import house_style
from .fishery import fishery_of
from .html import Imprint, to_html
from .pdf import load_weasyprint, to_pdf
from .source import Source

# Each kind of document, and the package whose `documents(db)` lists those that can be made.
KINDS = {
    "data-record": "record",
    "assessment": "assessment",
    "advice": "advice",
    "rule-evaluation": "evaluation",
}


def list_documents(db: Source, kinds: Sequence[str] = ()) -> list[Document]:
    """The documents that the stored results allow, of these kinds or of all."""
    for kind in kinds:
        if kind not in KINDS:
            raise UsageError(f"There is no document {kind!r}.{suggest(kind, KINDS)}")
    return [
        document
        for kind, package in KINDS.items()
        if kind in kinds or not kinds
        for document in import_module(f".{package}", __package__).documents(db)
    ]


def imprint_of(db: Source, settings: DocumentSettings, project_folder: Path) -> Imprint:
    """The title block of a project's documents."""
    (stamp,) = db.rows("SELECT built_at::DATE AS built_on, simulated FROM meta.database")
    date = settings.date or stamp["built_on"]
    return Imprint(fishery_of(db).name, date, stamp["simulated"], settings, project_folder)


def publish(
    db: Source, document: Document, imprint: Imprint, folder: Path, html: bool
) -> list[Path]:
    """Query, draw and write one document, and its HTML copy if asked."""
    with house_style(), _collector_paused():
        sections = list(gather(db, document.sections, document.scope))
        return write_document(document, sections, imprint, folder / document.file_name("pdf"), html)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Layout makes millions of objects that all stay in use; looking for garbage only slows it."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def load_libraries() -> None:
    """Do the slow imports ahead of the first document."""
    load_weasyprint()
    typeset("x")


def write_document(
    document: Document,
    sections: Sequence[Section],
    imprint: Imprint,
    path: Path,
    html: bool = False,
) -> list[Path]:
    """Write sections that are ready, which needs no database."""
    page = to_html(document, sections, imprint)
    pdf = to_pdf(page)
    writers: dict[Path, Writer] = {path: lambda draft: draft.write_bytes(pdf)}
    if html:
        writers[path.with_suffix(".html")] = lambda draft: draft.write_bytes(page.encode())
    return write_each(writers)

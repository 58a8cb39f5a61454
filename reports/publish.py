"""Writing documents to files."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..store.files import Writer, write_each
from .document import Document, Imprint, Section, gather
from .equations import typeset
from .figures import house_style
from .html import to_html
from .listing import KINDS as KINDS
from .listing import imprint_of as imprint_of
from .listing import list_documents as list_documents
from .pdf import load_weasyprint, to_pdf
from .source import Source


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

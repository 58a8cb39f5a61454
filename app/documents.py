"""Which documents a project has, for the PDFs and for the workbooks of their tables."""

from collections.abc import Sequence
from dataclasses import replace

from duckdb import DuckDBPyConnection as Connection

from ..reports.document import OUTDATED_BANNER, Document, Imprint
from ..reports.listing import imprint_of, list_documents
from ..reports.source import Source
from .protocol import ProjectLike
from .sources import is_outdated


def documents_of(
    project: ProjectLike, con: Connection, kinds: Sequence[str]
) -> tuple[list[Document], Imprint]:
    """The documents that the database allows, marked if it is outdated, and their title block."""
    settings = project.settings
    documents = list_documents(Source(con), kinds)
    if is_outdated(con, project.folder, settings):
        documents = [replace(d, banners=[OUTDATED_BANNER, *d.banners]) for d in documents]
    return documents, imprint_of(Source(con), settings.documents, project.folder)

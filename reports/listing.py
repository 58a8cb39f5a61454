"""Which documents the stored results allow. No library that draws is loaded to find out."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from ..store.errors import UsageError, suggest
from ..store.settings.documents import DocumentSettings
from .document import Document, Imprint
from .fishery import fishery_of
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

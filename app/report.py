"""The report stage."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..reports.pdf import load_weasyprint
from ..reports.publish import imprint_of, list_documents, publish
from ..reports.source import Source
from ..store.database import refuse_release
from ..store.progress import track, warn
from .build import Sources

if TYPE_CHECKING:
    from .project import Project


def write_reports(project: "Project", kinds: Sequence[str], html: bool) -> list[Path]:
    """Render documents from the database as it stands."""
    refuse_release(project.folder)
    settings = project.settings
    with project.reading() as con:
        db = Source(con)
        documents = list_documents(db, kinds)
        load_weasyprint()
        if not Sources.of(project.folder, settings).built(con):
            warn(
                "Inputs or settings have changed since the database was built, and these "
                "documents do not show that. Run `agulhas run` to bring them up to date."
            )
        imprint = imprint_of(db, settings.documents, project.folder)
        return [
            path
            for document in track(documents, "Rendering documents")
            for path in publish(db, document, imprint, project.reports_folder, html)
        ]

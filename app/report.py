"""The report stage. Layout is slow and single-threaded, so documents are rendered side by side."""

import pickle
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING

from ..model.jobs.job import Job, WorkerError
from ..model.jobs.local import LocalWorkers, ThisProcess, usable_cores
from ..model.jobs.pool import Workers
from ..store import database
from ..store.errors import ReportError
from ..store.files import own_folder
from ..store.progress import track
from .completion import completed
from .protocol import ProjectLike

if TYPE_CHECKING:
    from ..reports.document import Document
    from ..reports.html import Imprint

# A project has about five documents, and each worker holds some 400 MB.
_MOST_WORKERS = 4


@contextmanager
def renderers(start_now: bool = False) -> Iterator[Workers]:
    """Processes to render with. Started now, they load their libraries during other stages."""
    count = min(usable_cores(), _MOST_WORKERS)
    with closing(LocalWorkers(count) if count > 1 else ThisProcess()) as workers:
        if start_now and count > 1:
            loading = workers.run([Job(_load_libraries, ())] * count, _ignore_progress)
            Thread(target=_wait_for, args=(loading,), daemon=True).start()
        yield workers


def _ignore_progress(position: int, share: float) -> None:
    pass


def _wait_for(outcomes: Iterator[object]) -> None:
    # If a stage fails first, these jobs are cancelled; a real fault shows when rendering begins.
    with suppress(CancelledError, RuntimeError):
        list(outcomes)


def _load_libraries() -> None:
    from ..reports.publish import load_libraries

    load_libraries()


def write_reports(
    project: ProjectLike, kinds: Sequence[str], html: bool, workers: Workers
) -> list[Path]:
    """Render documents from the database as it stands."""
    from .documents import documents_of

    database.refuse_release(project.folder)
    folder = own_folder(project.reports_folder)
    with completed(project) as path:
        with database.reading(path) as con:
            documents, imprint = documents_of(project, con, kinds)
        jobs = [Job(_render, (path, document, imprint, folder, html)) for document in documents]
        finished = (workers if len(jobs) > 1 else ThisProcess()).run(jobs, _ignore_progress)
        replies = sorted(track(finished, "Rendering documents", len(jobs)))
    outcomes = [pickle.loads(reply) for _, reply in replies]
    for outcome in outcomes:
        if isinstance(outcome, WorkerError):
            raise outcome
    if failures := dict.fromkeys(outcome.failure for outcome in outcomes if outcome.failure):
        raise ReportError("\n".join(failures))
    return [path for outcome in outcomes for path in outcome.value]


def _render(
    database_path: Path, document: "Document", imprint: "Imprint", folder: Path, html: bool
) -> list[Path]:
    from ..reports.publish import publish
    from ..reports.source import Source

    with database.reading(database_path) as con:
        return publish(Source(con), document, imprint, folder, html)

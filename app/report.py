"""The report stage. Layout is slow and single-threaded, so documents are rendered side by side."""

import gc
import pickle
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from threading import Thread
from typing import Any, cast

from duckdb import DuckDBPyConnection as Connection

from ..model.jobs.job import Job, WorkerError
from ..model.jobs.local import LocalWorkers, ThisProcess, usable_cores
from ..model.jobs.pool import Workers
from ..reports.document import PROSE_FOLDER, Document, Imprint
from ..reports.provenance import with_own_provenance
from ..reports.source import Source
from ..store import database
from ..store.contents import Transcript, answers_alike
from ..store.errors import ReportError
from ..store.files import file_name, own_folder
from ..store.ledger import Ledger, fingerprint, key_of, key_of_objects
from ..store.progress import tell_again, track, transcribing
from ..store.settings import SETTINGS_NAME
from ..store.version import hash_of_source
from .completion import completed
from .documents import documents_of
from .keys import key_of_folder, key_of_inputs, key_of_settings
from .protocol import ProjectLike
from .sources import SQL_FOLDER

# A project has about five documents, and each worker holds some 400 MB.
_MOST_WORKERS = 4

# A document's `queries`, each with the hash of its answer, and the hashes of its `files`.
Rendering = dict[str, Any]


@contextmanager
def renderers(start_now: bool = False) -> Iterator[Workers]:
    """Processes to render with, which start now or when first needed."""
    count = _worker_count()
    with closing(LocalWorkers(count) if count > 1 else ThisProcess()) as workers:
        if start_now:
            warm_up(workers)
        yield workers


def _worker_count() -> int:
    return min(usable_cores(), _MOST_WORKERS)


def warm_up(workers: Workers, compiling: bool = False) -> None:
    """Start the renderers now, so that they load their libraries during other stages.

    With `compiling`, one first sees to the sardine model, which is the slowest to compile.
    """
    if (count := _worker_count()) > 1:
        # The other stages keep a core busy.
        jobs = [Job(_load_libraries, (compiling and at == 0,)) for at in range(count - 1)]
        Thread(target=_wait_for, args=(workers.run(jobs, _ignore_progress),), daemon=True).start()


def _ignore_progress(position: int, share: float) -> None:
    pass


def _wait_for(outcomes: Iterator[object]) -> None:
    # If a stage fails first, these jobs are cancelled; a real fault shows when rendering begins.
    with suppress(CancelledError, RuntimeError):
        list(outcomes)


def _load_libraries(compiling: bool = False) -> None:
    if compiling:
        from ..model.sardine.synthetic import synthetic_problem

        synthetic_problem()  # Which evaluates the model, to simulate its data.
    from ..reports.figures import finish, house_style, panels
    from ..reports.pdf import to_pdf
    from ..reports.publish import load_libraries

    load_libraries()
    # Much is loaded only on first use.
    with house_style():
        to_pdf(finish(panels()[0], "", "", "").svg)
    gc.freeze()


def write_reports(
    project: ProjectLike,
    kinds: Sequence[str],
    html: bool,
    workers: Workers,
    from_scratch: bool = False,
) -> list[Path]:
    """Render documents from the database as it stands, but for those that are there already."""
    database.refuse_release(project.folder)
    folder = own_folder(project.reports_folder)
    ledger = Ledger() if from_scratch else Ledger().load(str(folder))
    step, key = f"report {list(kinds)}", _key_of_all(project, html)
    if (done := ledger.recall(step, key)) and _are_intact(done["files"], folder):
        tell_again(done["told"])
        return [folder / name for name in done["files"]]
    with transcribing() as told:
        files, of_pdfs = _render_changed(project, kinds, html, workers, from_scratch)
    # What was saved meanwhile may have been read as it was before, or after.
    if _key_of_all(project, html) == key:
        ledger.note(step, key, {"told": told, "files": files})
        for name, each in {**of_pdfs, str(folder): ledger}.items():
            each.save(name)
    return [folder / name for name in files]


def _key_of_all(project: ProjectLike, html: bool) -> str:
    """Of all that any document rests on, or that would mark it as out of date."""
    folder, settings = project.folder, project.settings
    return key_of(
        fingerprint(project.database_path),
        fingerprint(Path(f"{project.database_path}.wal")),
        key_of_inputs(folder, settings),
        key_of_settings(settings),
        (folder / SETTINGS_NAME).exists(),
        [key_of_folder(folder / name) for name in (SQL_FOLDER, PROSE_FOLDER)],
        _key_of_layout(folder),
        html,
    )


def _key_of_layout(project_folder: Path) -> str:
    ours = hash_of_source(("reports", "*.py"), ("templates", "*.*"))
    return key_of(ours, key_of_folder(project_folder / "templates"))


def _are_intact(files: dict[str, str], folder: Path) -> bool:
    return all(
        not (folder / name).is_symlink() and fingerprint(folder / name) == written
        for name, written in files.items()
    )


def _render_changed(
    project: ProjectLike, kinds: Sequence[str], html: bool, workers: Workers, from_scratch: bool
) -> tuple[dict[str, str], dict[str, Ledger]]:
    """The hash of each document's file, by name; and a ledger for each new PDF, by its hash."""
    folder, layout = project.reports_folder, _key_of_layout(project.folder)
    files: dict[str, dict[str, str]] = {}
    changed: list[tuple[Document, str]] = []

    def jobs_for(documents: Sequence[Document]) -> Iterator[Job]:
        """Each is handed over as it is found, and is laid out while the rest are checked."""
        # The advice, last, is the likeliest to have changed, and the record the longest to lay out.
        for document in (*documents[1:][-1:], *documents[:1], *documents[-2:0:-1]):
            names = (file_name(document.stem), document.kind)
            prose = [key_of_folder(project.folder / PROSE_FOLDER / name) for name in names]
            key = key_of_objects(document, replace(imprint, project_folder=None), layout, prose)
            if not from_scratch and (standing := _standing(document, key, con, folder, html)):
                files[document.stem] = standing
            else:
                changed.append((document, key))
                yield Job(_render, (path, document, imprint, folder, html))

    with completed(project) as path, database.reading(path) as con:
        listed, imprint = documents_of(project, con, kinds)
        documents = [with_own_provenance(Source(con), document) for document in listed]
        chosen = workers if len(documents) > 1 else ThisProcess()
        finished = chosen.run(jobs_for(documents), _ignore_progress)
        replies = sorted(track(finished, "Rendering documents"))
    outcomes = [pickle.loads(reply) for _, reply in replies]
    for outcome in outcomes:
        if isinstance(outcome, WorkerError):
            raise outcome
    if failures := dict.fromkeys(outcome.failure for outcome in outcomes if outcome.failure):
        raise ReportError("\n".join(failures))
    of_pdfs: dict[str, Ledger] = {}
    for (document, key), outcome in zip(changed, outcomes, strict=True):
        written = files[document.stem] = outcome.value["files"]
        ledger = of_pdfs[written[document.file_name("pdf")]] = Ledger()
        ledger.note(document.stem, key, outcome.value)
    return {name: file for each in documents for name, file in files[each.stem].items()}, of_pdfs


def _standing(
    document: Document, key: str, con: Connection, folder: Path, html: bool
) -> dict[str, str] | None:
    """The hashes of its files, if rendering it would write them as they are.

    Its ledger is filed under the hash of its PDF, so a copy of that is known in any folder.
    """
    names = [document.file_name(ending) for ending in ("pdf", *["html"] * html)]
    earlier = Ledger().load(fingerprint(folder / names[0])).recall(document.stem, key)
    if not earlier or earlier["queries"] is None:
        return None
    files = {name: earlier["files"].get(name) for name in names}
    return files if _are_intact(files, folder) and answers_alike(con, earlier["queries"]) else None


def _render(
    database_path: Path, document: Document, imprint: Imprint, folder: Path, html: bool
) -> Rendering:
    from ..reports.publish import publish

    with database.reading(database_path) as con:
        transcript = Transcript(con)
        paths = publish(Source(cast(Connection, transcript)), document, imprint, folder, html)
    return {"queries": transcript.queries, "files": {p.name: fingerprint(p) for p in paths}}

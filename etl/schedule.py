"""Makes SQL models side by side, each as soon as those that it reads are made.

Most models are too small to keep DuckDB's own threads busy.
"""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from graphlib import TopologicalSorter

from duckdb import DuckDBPyConnection as Connection

from .sql_model import SqlModel

# Windows delivers Ctrl-C only between waits.
_POLL_SECONDS = 0.25


def make_side_by_side(
    models: Sequence[SqlModel],
    cursors: Sequence[Connection],
    make: Callable[[Connection, SqlModel], None],
) -> Generator[tuple[SqlModel, Future[None]], None, None]:
    """Each model as it ends, with its outcome. Those resting on a failure are left out."""
    by_name = {model.name: model for model in models}
    sorter = TopologicalSorter({each.name: by_name.keys() & each.reads for each in models})
    sorter.prepare()
    idle, ready = list(cursors), set(sorter.get_ready())
    running: dict[Future[None], tuple[SqlModel, Connection]] = {}
    with ThreadPoolExecutor(len(cursors)) as threads:
        try:
            while ready or running:
                for name in [name for name in by_name if name in ready][: len(idle)]:
                    ready.remove(name)
                    model, cursor = by_name[name], idle.pop()
                    running[threads.submit(make, cursor, model)] = model, cursor
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    model, cursor = running.pop(future)
                    idle.append(cursor)
                    yield model, future
                    if not future.exception():
                        sorter.done(model.name)
                        ready.update(sorter.get_ready())
        finally:
            for _, cursor in running.values():
                cursor.interrupt()

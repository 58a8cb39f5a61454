"""Linear algebra on one thread, so that a result does not depend on the machine's cores.

Several threads add in another order, and the last digits then steer an optimiser or a sampler
down another path. Our matrices are too small to gain from them.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = Lock()
_open_blocks = 0
_usual_threads: dict[str, tuple[Any, int]] = {}


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit the BLAS libraries loaded so far, in a block or as a decorator.

    The limit is the whole process's, and a Dask worker's jobs overlap, so the user's own setting
    returns only when the last block ends.
    """
    global _open_blocks
    with _lock:
        for library in ThreadpoolController().select(user_api="blas").lib_controllers:
            _usual_threads.setdefault(library.filepath, (library, library.num_threads))
            library.set_num_threads(1)
        _open_blocks += 1
    try:
        yield
    finally:
        with _lock:
            _open_blocks -= 1
            while _usual_threads and not _open_blocks:
                library, threads = _usual_threads.popitem()[1]
                library.set_num_threads(threads)

"""Workers on this machine, one process for each core.

They are fresh interpreters, not `multiprocessing` children, which would run a user's script again
unless it had a main guard, and whose pools lose every waiting job when one worker dies.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from queue import LifoQueue
from threading import Lock

from ...store.version import code_version
from .job import ONE_THREAD, Job, Listener, Reporter, execute, worker_died

ATTEMPTS = 2
# Windows delivers Ctrl-C only between waits.
POLL_SECONDS = 0.25


def usable_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class ThisProcess:
    """Runs jobs one after another, with no worker to start."""

    def run(self, jobs: Iterable[Job], listener: Listener) -> Iterator[tuple[int, bytes]]:
        """Each job's position and pickled outcome."""
        for position, job in enumerate(jobs):
            yield position, execute(code_version(), pickle.dumps(job), partial(listener, position))

    def close(self) -> None:
        """There is nothing to stop."""


class LocalWorkers:
    """Processes that start when first needed and serve until closed."""

    def __init__(self, count: int) -> None:
        self._workers = [_Worker() for _ in range(count)]
        self._idle: LifoQueue[_Worker] = LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(count)

    def run(self, jobs: Iterable[Job], listener: Listener) -> Iterator[tuple[int, bytes]]:
        """Each job's position and pickled outcome, as it finishes."""
        waiting = {
            self._threads.submit(self._delegate, job, partial(listener, position)): position
            for position, job in enumerate(jobs)
        }
        while waiting:
            for future in wait(waiting, POLL_SECONDS, FIRST_COMPLETED).done:
                yield waiting.pop(future), future.result()

    def close(self) -> None:
        """Stop at once, whatever is running."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.dismiss()
        self._threads.shutdown()
        for worker in self._workers:
            worker.reap()

    def _delegate(self, job: Job, reporter: Reporter) -> bytes:
        worker = self._idle.get()
        try:
            return worker.execute(pickle.dumps(job), reporter)
        finally:
            self._idle.put(worker)


class _Worker:
    """One process, replaced if it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._dismissed = False
        self._lock = Lock()

    def execute(self, pickled_job: bytes, reporter: Reporter) -> bytes:
        for _ in range(ATTEMPTS):
            with self._lock:
                if self._dismissed:
                    break
                process = self._process = self._process or _start_process()
            assert process.stdin and process.stdout
            try:
                pickle.dump((code_version(), pickled_job), process.stdin)
                process.stdin.flush()
                while isinstance(reply := pickle.load(process.stdout), float):
                    reporter(reply)
                return reply
            except (OSError, EOFError, pickle.UnpicklingError):
                self.reap()
        return worker_died()

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            if self._process:
                self._process.kill()

    def reap(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


def _start_process() -> subprocess.Popen[bytes]:
    as_here = {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "PYTHONIOENCODING": "utf-8"}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | ONE_THREAD | as_here,
        start_new_session=True,  # Ctrl-C goes to the command alone, which then stops its workers.
    )

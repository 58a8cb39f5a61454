"""The pool that commands give their jobs to, wherever its workers are."""

import pickle
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from threading import Lock
from typing import Protocol

from ...store.errors import UsageError
from ...store.files import own_folder
from ...store.progress import notice, progress_bar, warn
from . import plain
from .checkpoints import Checkpoints, fingerprints
from .cluster import ClusterWorkers
from .job import Job, Listener, Outcome, WorkerError
from .local import LocalWorkers, ThisProcess, usable_cores

# A log file cannot show a bar, so it gets a line this often at most.
LOG_SECONDS = 20


class Workers(Protocol):
    """Somewhere to run jobs."""

    def run(self, jobs: Iterable[Job], listener: Listener) -> Iterator[tuple[int, bytes]]:
        """Each job's position and pickled outcome, in any order."""

    def close(self) -> None:
        """Let the workers go."""


class Pool:
    """Runs batches of jobs, skipping those that an interrupted command had finished."""

    def __init__(self, workers: Workers, checkpoints: Checkpoints) -> None:
        self._workers, self._checkpoints = workers, checkpoints
        self.any_failed = False

    def run(self, jobs: Sequence[Job], description: str) -> list[Outcome]:
        """The outcome of each job, in order. One that fails does not stop the others."""
        keys = fingerprints(jobs)
        saved = {key: self._checkpoints.load(key) for key in keys}
        outcomes = {key: outcome for key, data in saved.items() if (outcome := _restored(data))}
        if outcomes:
            notice(f"{description}: resuming, with {len(outcomes)} of {len(saved)} already done.")
        to_do = {key: job for key, job in zip(keys, jobs, strict=True) if key not in outcomes}
        order = list(to_do)
        with _progress(description, len(saved), len(outcomes)) as listener:
            for position, reply in self._workers.run(list(to_do.values()), listener):
                outcomes[order[position]] = self._accept(order[position], reply)
                listener(position, 1.0)
        return [outcomes[key] for key in keys]

    def _accept(self, fingerprint: str, reply: bytes) -> Outcome:
        outcome = pickle.loads(reply)
        if isinstance(outcome, WorkerError):
            raise outcome
        if outcome.failure is None:
            try:
                self._checkpoints.save(fingerprint, plain.dumps(outcome.value))
            except TypeError as error:
                warn(f"A finished job would have to run again after a stop: {error}.")
        else:
            self.any_failed = True
        return outcome


def _restored(saved: bytes | None) -> Outcome | None:
    """Checkpoints lie in a project's folder, and so may be anyone's."""
    try:
        return Outcome(plain.loads(saved)) if saved else None
    except ValueError:
        return None


@contextmanager
def _progress(description: str, total: int, already_done: int) -> Iterator[Listener]:
    shares: dict[int, float] = {}
    lock, logged = Lock(), time.monotonic()

    def listen(position: int, share: float) -> None:
        nonlocal logged
        with lock:
            gain = min(share, 1) - shares.get(position, 0)
            if gain > 0 and is_open:
                shares[position] = min(share, 1)
                advance(gain)
            if time.monotonic() - logged > LOG_SECONDS and not sys.stderr.isatty():
                notice(f"{description}: {(already_done + sum(shares.values())) / total:.0%} done.")
                logged = time.monotonic()

    with progress_bar(description, total) as advance:
        advance(already_done)
        is_open = True
        try:
            yield listen
        finally:
            with lock:
                is_open = False  # An interrupted job may yet report.


@contextmanager
def open_pool(
    work_folder: Path, scheduler: str | None = None, workers: int | None = None
) -> Iterator[Pool]:
    """A pool on a Dask scheduler, or else on `workers` cores here (all by default).

    Open it outside the block that writes the database. Its checkpoints go when the block succeeds,
    unless a job failed: then repeating the command runs only the failures.
    """
    checkpoints = Checkpoints(own_folder(own_folder(work_folder) / "jobs"))
    with closing(_find_workers(scheduler, workers)) as found:
        pool = Pool(found, checkpoints)
        yield pool
    if not pool.any_failed:
        checkpoints.discard()


def _find_workers(scheduler: str | None, count: int | None) -> Workers:
    if scheduler is not None:
        if count is not None:
            raise UsageError("Give --scheduler or --workers, not both: a cluster has its own.")
        return ClusterWorkers(scheduler)
    count = usable_cores() if count is None else count
    if count < 1:
        raise UsageError(f"--workers: found {count}, expected 1 or more.")
    return ThisProcess() if count == 1 else LocalWorkers(count)

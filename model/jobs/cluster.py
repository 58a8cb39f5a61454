"""Workers on a Dask cluster."""

import logging
import pickle
import time
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING
from uuid import uuid4

from ...store.errors import UsageError
from ...store.progress import warn
from ...store.version import code_version
from .job import Job, Listener, WorkerError, execute, worker_died

if TYPE_CHECKING:
    from distributed import Future

CONNECT_SECONDS = 4
POLL_SECONDS = 1
WAIT_FOR_WORKERS_SECONDS = 60
_RESUME = "then repeat the command; finished jobs are kept."


class ClusterWorkers:
    """The workers of a running scheduler, which hands a dead worker's job to another."""

    def __init__(self, address: str) -> None:
        if find_spec("distributed") is None:
            raise WorkerError('--scheduler needs Dask: run pip install "dask[distributed]".')
        from distributed import Client

        # A lost connection is reported below in one line; the client would add tracebacks.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        self._address = address
        self._idle_since: float | None = None
        _check_address(address)
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, RuntimeError, TypeError) as error:
            raise WorkerError(
                f"No Dask scheduler answers at {address}: check the address, start one with "
                "`dask scheduler`, or leave out --scheduler to use this machine."
            ) from error

    def run(self, jobs: Iterable[Job], listener: Listener) -> Iterator[tuple[int, bytes]]:
        """Each job's position and pickled outcome, as it finishes."""
        jobs, topic = list(jobs), f"agulhas-{uuid4()}"
        self._threads()  # Subscribing to a scheduler that has gone would not say why it failed.
        self._client.subscribe_topic(topic, lambda event: listener(*event[1]))
        suspects = []
        for position, outcome in self._run_together(deque(enumerate(jobs)), topic):
            if outcome is None:
                suspects.append(position)
            else:
                yield position, outcome
        # A job that kills workers is moved to busy ones, whose own jobs then share the blame.
        for suspect in suspects:
            for position, outcome in self._run_together(deque([(suspect, jobs[suspect])]), topic):
                yield position, outcome or worker_died()

    def _run_together(
        self, queue: deque[tuple[int, Job]], topic: str
    ) -> Iterator[tuple[int, bytes | None]]:
        """As `run`, with None for a job that Dask blames for killing workers."""
        from distributed import wait

        running: dict[Future, int] = {}
        while queue or running:
            # Dask blames every job queued on a worker for its death, so none is left to queue.
            threads = self._threads()
            while queue and len(running) < max(threads, 1):
                position, job = queue.popleft()
                request = (code_version(), pickle.dumps(job), topic, position)
                running[self._client.submit(_execute, *request, pure=False)] = position
            # A job that was cancelled raises here, and is explained when its outcome is read.
            with suppress(Exception):
                wait(list(running), POLL_SECONDS, "FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                yield running.pop(future), self._outcome(future)

    def close(self) -> None:
        """Leave the cluster, which drops the jobs that have not started."""
        with suppress(OSError):
            self._client.close(timeout=CONNECT_SECONDS)

    def _threads(self) -> int:
        """How many jobs the cluster can run now. With none, wait a while for workers to join."""
        try:
            threads = sum(self._client.nthreads().values())
        except Exception as error:
            raise self._lost() from error
        if threads:
            self._idle_since = None
        elif self._idle_since is None:
            self._idle_since = time.monotonic()
            warn(f"{self._address} has no workers; waiting {WAIT_FOR_WORKERS_SECONDS} s for one.")
        elif time.monotonic() - self._idle_since > WAIT_FOR_WORKERS_SECONDS:
            raise WorkerError(
                f"The scheduler has no workers: run `dask worker {self._address}`, {_RESUME}"
            )
        return threads

    def _outcome(self, future: "Future") -> bytes | None:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            return None
        except Exception as error:
            if future.status != "error":
                raise self._lost() from error
            reason = str(error).partition("\n")[0]
            raise WorkerError(
                f"The cluster cannot run agulhas ({reason}): install the "
                f"same version on the scheduler and every worker, {_RESUME}"
            ) from error

    def _lost(self) -> WorkerError:
        return WorkerError(f"Lost the scheduler at {self._address}: restart it, {_RESUME}")


def _execute(version: str, pickled_job: bytes, topic: str, position: int) -> bytes:
    from distributed import get_worker

    worker = get_worker()
    return execute(version, pickled_job, lambda share: worker.log_event(topic, (position, share)))


def _check_address(address: str) -> None:
    from distributed.comm import get_address_host_port

    try:
        host, port = get_address_host_port(address)
    except (ValueError, NotImplementedError):
        host, port = "", 0
    if not (host and 0 < port < 2**16):
        raise UsageError(f"--scheduler: found {address!r}, expected tcp://HOST:PORT.")

"""A job, and how one is carried out. Every kind of worker calls `execute`, so all agree."""

import pickle
import time
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, NamedTuple

from ...store.errors import AgulhasError
from ...store.version import code_version
from ..blas import one_blas_thread

# Several threads of linear algebra would fight over the cores, and add in another order.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
REPORT_SECONDS = 0.5

Reporter = Callable[[float], None]
# Told a job's position in its batch and the share of it that is done, from any thread.
Listener = Callable[[int, float], None]
_reporter: ContextVar[Reporter] = ContextVar("reporter")


class Job(NamedTuple):
    """A call of a module-level function, whose value depends only on its arguments and seed."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]


class Outcome(NamedTuple):
    """What a job returned, or a sentence on why it failed."""

    value: Any = None
    failure: str | None = None


class WorkerError(AgulhasError):
    """The workers cannot go on, through no fault of any one job."""


def progress_reporter() -> Reporter:
    """A function for a long job to call, often and from any thread, with the share it has done."""
    send, last = _reporter.get(lambda share: None), 0.0

    def report(share: float) -> None:
        nonlocal last
        if time.monotonic() - last > REPORT_SECONDS:
            last = time.monotonic()
            send(float(share))

    return report


def execute(version: str, pickled_job: bytes, reporter: Reporter) -> bytes:
    """The pickled outcome of a job, or a pickled `WorkerError` if this is not the caller's code."""
    if version != code_version():
        message = (
            f"A worker has agulhas {code_version()}, but this command has {version}: install the "
            "same version everywhere, then restart the workers and any notebook."
        )
        return pickle.dumps(WorkerError(message))
    token = _reporter.set(reporter)
    try:
        job = pickle.loads(pickled_job)
        with one_blas_thread():  # After unpickling, which loads the job's libraries.
            return pickle.dumps(Outcome(job.function(*job.arguments)))
    except AgulhasError as error:
        return failed(str(error))
    except Exception as error:
        return failed(f"{type(error).__name__}: {error}")
    finally:
        _reporter.reset(token)


def failed(reason: str) -> bytes:
    """The pickled outcome of a job that failed."""
    return pickle.dumps(Outcome(failure=reason))


def worker_died() -> bytes:
    """The pickled outcome of a job that took its workers down with it."""
    return failed("Each worker that tried it died, perhaps for lack of memory.")

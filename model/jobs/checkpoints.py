"""Outcomes of finished jobs, kept on disk until the command that needs them has succeeded."""

import io
import pickle
import time
from collections.abc import Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from ...store.files import replacing
from ...store.version import code_version
from .job import Job

ABANDONED_AFTER_DAYS = 30
_CHECKSUM_BYTES = sha256().digest_size


class Checkpoints:
    """One file for each finished job, named by its fingerprint."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._used: set[str] = set()

    def load(self, fingerprint: str) -> bytes | None:
        """A saved outcome, unless there is none or it was only partly written."""
        self._used.add(fingerprint)
        path = self._folder / fingerprint
        saved = path.read_bytes() if path.is_file() else b""
        checksum, outcome = saved[:_CHECKSUM_BYTES], saved[_CHECKSUM_BYTES:]
        return outcome if sha256(outcome).digest() == checksum else None

    def save(self, fingerprint: str, outcome: bytes) -> None:
        """Keep an outcome."""
        with replacing(self._folder / fingerprint) as draft:
            draft.write_bytes(sha256(outcome).digest() + outcome)

    def discard(self) -> None:
        """Delete this command's checkpoints, and any that were abandoned long ago."""
        oldest_kept = time.time() - ABANDONED_AFTER_DAYS * 24 * 3600
        for path in self._folder.glob("*"):
            with suppress(FileNotFoundError):
                if path.name in self._used or path.stat().st_mtime < oldest_kept:
                    path.unlink()


def fingerprints(jobs: Sequence[Job]) -> list[str]:
    """A hash of each job's function, arguments and code, the same from one process to the next."""
    # Most jobs share one large argument, the fit.
    parts = {id(part): part for job in jobs for part in (job.function, *job.arguments)}
    digests = {identity: _digest(part) for identity, part in parts.items()}
    return [
        _digest([code_version(), *(digests[id(part)] for part in (job.function, *job.arguments))])
        for job in jobs
    ]


class _RepeatablePickler(pickle.Pickler):
    def persistent_id(self, part: Any) -> Any:
        # The order of a set changes with each process, and every group of settings holds one.
        return sorted(map(_digest, part)) if isinstance(part, set | frozenset) else None


def _digest(part: Any) -> str:
    stream = io.BytesIO()
    pickler = _RepeatablePickler(stream)
    pickler.fast = True  # No back-references, so equal objects hash alike whether shared or not.
    pickler.dump(part)
    return sha256(stream.getvalue()).hexdigest()

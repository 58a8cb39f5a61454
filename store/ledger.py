"""A record of work done, by which work whose sources are the same is not done again.

Ledgers are kept in the user's cache, where nothing in a project can write. That of a database is
filed under the hash of the file's bytes, so a database that another program has altered, or that
someone else made, has none. A ledger that is absent or unusable only costs time.
"""

import json
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from hashlib import sha256
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from .cache import read_cached, write_cached
from .hashing import hash_of_file
from .version import code_version, hash_of_source

_FOLDER = "ledgers"
_MOST_KEPT = 300
_in_use: ContextVar["Ledger | None"] = ContextVar("ledger", default=None)
# Where the cache cannot be written, one stage of a command still hands its ledger to the next.
_unfiled: dict[str, str] = {}


def key_of(*sources: object) -> str:
    """One hash of plain values."""
    return sha256(ascii(sources).encode()).hexdigest()


def key_of_objects(*sources: object) -> str:
    """One hash of anything that can be pickled, such as arrays, whose text leaves out values."""
    digest = sha256()
    pickler = _Steady(SimpleNamespace(write=digest.update), protocol=5)
    pickler.fast = True  # Else equal values would differ by which of them are one object.
    pickler.dump(sources)
    return digest.hexdigest()


class _Steady(pickle.Pickler):
    def persistent_id(self, obj: object) -> str | None:
        """A set's order changes from one process to the next."""
        return ascii(sorted(map(ascii, obj))) if isinstance(obj, set | frozenset) else None


def unlike_any() -> str:
    """The key of what cannot be known, which no other key equals."""
    return os.urandom(32).hex()


@cache
def key_of_code() -> str:
    """All the code that computes: ours, Python and each installed package."""
    packages = {path.name for folder in sys.path for path in Path(folder).glob("*.dist-info")}
    return key_of(code_version(), hash_of_source(("app", "*.py")), sys.version, sorted(packages))


class Ledger:
    """For each step: the key of its sources when it was last done, and what it gave, as JSON."""

    def __init__(self, is_kept: bool = True) -> None:
        self.is_kept = is_kept
        self._steps: dict[str, list[Any]] = {}

    def recall(self, step: str, key: str) -> Any:
        """What a step gave, if it was done from these very sources; otherwise None."""
        done_from, outcome = self._steps.get(step, (None, None))
        return outcome if done_from == key else None

    def latest(self, step: str) -> Any:
        """What a step last gave, from whatever sources."""
        return self._steps.get(step, (None, None))[1]

    def note(self, step: str, key: str, outcome: Any = True) -> None:
        """Record that a step is done."""
        if self.is_kept:
            self._steps[step] = [key, outcome]

    def close(self) -> None:
        """Forget all, and note no more: the database has passed through other hands."""
        self._steps, self.is_kept = {}, False

    def load(self, name: str) -> "Ledger":
        """Take up what this same code filed under a name."""
        file = _file(name)
        self._steps = read_cached(file) or json.loads(_unfiled.get(file, "{}"))
        return self

    def save(self, name: str) -> None:
        """File it under a name."""
        if self.is_kept and not write_cached(_file(name), self._steps, _MOST_KEPT):
            _unfiled.clear()
            _unfiled[_file(name)] = json.dumps(self._steps)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Make it the ledger that the stages consult."""
        token = _in_use.set(self)
        try:
            yield
        finally:
            _in_use.reset(token)


def _file(name: str) -> str:
    return f"{_FOLDER}/{key_of(name, key_of_code())}.json"


def fingerprint(path: Path) -> str:
    """The hash of a file's very bytes."""
    try:
        return hash_of_file(path, "as they are") if path.is_file() else "no file"
    except OSError:
        return unlike_any()


def ledger_in_use() -> Ledger:
    """That of the database being written. Outside a command, one that keeps nothing."""
    return _in_use.get() or Ledger(is_kept=False)


def vouches_for(step: str, key: str) -> bool:
    """Whether a stored result may stand. Outside a command, the caller answers for the database."""
    ledger = _in_use.get()
    return ledger is None or bool(ledger.recall(step, key))


def remembered(step: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """The value, as JSON gives it back, of a function that depends on its arguments alone."""
    ledger, key = ledger_in_use(), key_of_objects(function, arguments)
    if (value := ledger.recall(step, key)) is None:
        value = json.loads(json.dumps(function(*arguments)))
        ledger.note(step, key, value)
    return value

"""Files in the user's cache folder. One that cannot be read or written only costs time."""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from .files import WriteError, replacing


def cache_path(name: str) -> Path:
    """Raises RuntimeError if the user has no home."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "agulhas", name)


def read_cached(name: str) -> dict[str, Any]:
    """What a file holds, or nothing."""
    with suppress(OSError, RuntimeError, ValueError, TypeError):
        contents = dict(json.loads(cache_path(name).read_bytes()))
        with suppress(OSError):
            os.utime(cache_path(name))
        return contents
    return {}


def write_cached(name: str, contents: dict[str, Any], most_kept: int | None = None) -> bool:
    """Replace a file, if it can be. Beyond `most_kept` in its folder, the longest unused go."""
    try:
        path = cache_path(name)
        with replacing(path) as draft:
            draft.write_text(json.dumps(contents), encoding="utf-8")
    except (RuntimeError, WriteError):
        return False
    if most_kept:
        keep_latest(path.parent.glob("*.json"), most_kept)
    return True


def keep_latest(files: Iterable[Path], count: int) -> None:
    """Delete all but so many, the longest unused first."""
    with suppress(OSError):
        for old in sorted(files, key=lambda each: each.stat().st_mtime)[:-count]:
            old.unlink()

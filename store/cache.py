"""JSON files in the user's cache folder. One that cannot be read or written only costs time."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from .files import WriteError, replacing


def _path(name: str) -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "agulhas", name)


def read_cached(name: str) -> dict[str, Any]:
    """What a file holds, or nothing."""
    with suppress(OSError, RuntimeError, ValueError, TypeError):
        contents = dict(json.loads(_path(name).read_bytes()))
        with suppress(OSError):
            os.utime(_path(name))
        return contents
    return {}


def write_cached(name: str, contents: dict[str, Any], most_kept: int | None = None) -> bool:
    """Replace a file, if it can be. Beyond `most_kept` in its folder, the longest unused go."""
    try:
        path = _path(name)
        with replacing(path) as draft:
            draft.write_text(json.dumps(contents), encoding="utf-8")
    except (RuntimeError, WriteError):
        return False
    if most_kept:
        with suppress(OSError):
            by_age = sorted(path.parent.glob("*.json"), key=lambda each: each.stat().st_mtime)
            for old in by_age[:-most_kept]:
                old.unlink()
    return True

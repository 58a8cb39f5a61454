"""Putting new snapshots in the inputs folder: all of them, or none."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from ...store.errors import ExtractError
from ...store.files import own_folder
from ..reading.snapshots import UNFINISHED_MARK


def swap_in(drafts: Sequence[Path], folder: Path) -> None:
    """Replace the files of the same names. A build refuses the folder until this has ended."""
    own_folder(folder).mkdir(exist_ok=True)
    for draft in drafts:
        if (folder / draft.name).exists():
            shutil.copyfile(folder / draft.name, draft.with_suffix(".old"))
    mark, done = own_folder(folder / UNFINISHED_MARK), []
    was_unfinished = mark.exists()
    mark.touch()
    try:
        for draft in drafts:
            _put(draft, folder / draft.name)
            done.append(draft)
    except BaseException as error:
        for each in done:
            if each.with_suffix(".old").exists():
                _put(each.with_suffix(".old"), folder / each.name)
            else:
                (folder / each.name).unlink()
        if not was_unfinished:
            mark.unlink()
        if isinstance(error, OSError):
            raise ExtractError(
                f"{folder / draft.name} could not be replaced ({error.strerror}). If another "
                "program has it open, close that."
            ) from error
        raise
    if not was_unfinished:
        mark.unlink()


def _put(source: Path, target: Path) -> None:
    """By way of a hidden copy beside the target, since the two may be on different disks."""
    hidden = target.with_name(f".{target.name}.new")
    try:
        hidden.unlink(missing_ok=True)
        with source.open("rb") as original, hidden.open("xb") as copy:
            shutil.copyfileobj(original, copy)
            copy.flush()
            os.fsync(copy.fileno())
        hidden.replace(target)
    finally:
        hidden.unlink(missing_ok=True)

"""A release is a project folder under `releases/`, with a manifest of its files' hashes."""

import re
import unicodedata
from codecs import BOM_UTF8
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path, PurePosixPath
from typing import TypeVar

from pydantic import AwareDatetime, BaseModel, ValidationError

from ...store.database import RELEASE_MANIFEST_NAME
from ...store.errors import AgulhasError, UsageError, suggest
from ...store.hashing import has_hash, hash_of_file, in_order, is_litter
from ...store.version import code_version

Item = TypeVar("Item")

RELEASES_FOLDER = "releases"
NUMERICAL_PACKAGES = ("duckdb", "polars", "numba", "numpy", "scipy")


class Manifest(BaseModel):
    """What was frozen, when and by what."""

    name: str
    created_at: AwareDatetime
    code_version: str
    packages: dict[str, str]
    files: dict[str, str]


def release_folder(project_folder: Path, name: str) -> Path:
    """Where a release of this name is, or would be."""
    if not re.fullmatch(r"\w[\w .-]{0,80}(?<![ .])", name):
        raise UsageError(f"{name!r} cannot name a release: use letters, digits, dots, - and _.")
    return project_folder / RELEASES_FOLDER / name


def list_releases(project_folder: Path) -> list[Path]:
    """The project's releases, oldest first."""
    manifests = (project_folder / RELEASES_FOLDER).glob(f"[!.]*/{RELEASE_MANIFEST_NAME}")
    return sorted((path.parent for path in manifests), key=lambda f: read_manifest(f).created_at)


def find_release(project_folder: Path, name: str) -> Path:
    """The folder of a release that exists."""
    known = {folder.name: folder for folder in list_releases(project_folder)}
    if name not in known:
        hint = suggest(name, known) or f" Known: {', '.join(known) or 'none'}."
        raise UsageError(f"There is no release {name!r}.{hint}")
    return known[name]


def _files(folder: Path) -> dict[str, Path]:
    """All that a release holds, by the name that its manifest gives it."""
    paths = (path for path in in_order(folder.rglob("*")) if path.is_symlink() or not path.is_dir())
    named = {path.relative_to(folder).as_posix(): path for path in paths}
    named.pop(RELEASE_MANIFEST_NAME, None)
    return _without_litter(named)


def _without_litter(by_name: dict[str, Item]) -> dict[str, Item]:
    # macOS spells an accent in a file's name as two characters.
    return {
        unicodedata.normalize("NFC", name): item
        for name, item in by_name.items()
        if not is_litter(PurePosixPath(name))
    }


def write_manifest(folder: Path, name: str) -> None:
    """Seal a folder as a release."""
    manifest = Manifest(
        name=name,
        created_at=datetime.now(UTC),
        code_version=code_version(),
        packages={package: metadata.version(package) for package in NUMERICAL_PACKAGES},
        files={file: hash_of_file(path) for file, path in _files(folder).items()},
    )
    (folder / RELEASE_MANIFEST_NAME).write_text(
        manifest.model_dump_json(indent=2), encoding="utf-8"
    )


def read_manifest(folder: Path) -> Manifest:
    """The manifest of a release."""
    path = folder / RELEASE_MANIFEST_NAME
    try:
        return Manifest.model_validate_json(path.read_bytes().removeprefix(BOM_UTF8))
    except ValidationError as error:
        raise AgulhasError(f"{path} is damaged. Restore the release from a backup.") from error


def altered_files(folder: Path) -> list[str]:
    """A sentence for each file that is not as it was when the release was made."""
    frozen, now = _without_litter(read_manifest(folder).files), _files(folder)
    faults = dict.fromkeys(now.keys() - frozen.keys(), "was added")
    faults |= dict.fromkeys(frozen.keys() - now.keys(), "is missing")
    faults |= {
        name: "was altered"
        for name in frozen.keys() & now.keys()
        if not (now[name].is_file() and has_hash(now[name], frozen[name]))
    }
    return [f"{name} {faults[name]}." for name in sorted(faults)]

"""A release is a project folder under `releases/`, with a manifest of its files' hashes."""

import json
import re
from datetime import UTC, datetime
from hashlib import file_digest
from importlib import metadata
from pathlib import Path

from pydantic import BaseModel, ValidationError

from ...store.database import RELEASE_MANIFEST_NAME
from ...store.errors import AgulhasError, UsageError, suggest
from ...store.version import code_version

RELEASES_FOLDER = "releases"
_NUMERICAL_PACKAGES = ("duckdb", "polars", "numba", "numpy", "scipy")


class Manifest(BaseModel):
    """What was frozen, when and by what."""

    name: str
    created_at: datetime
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


def _hashes(folder: Path) -> dict[str, str]:
    hashes = {}
    for path in sorted(folder.rglob("*")):
        # File browsers leave hidden files about, which are no part of a release.
        if path.is_file() and path != folder / RELEASE_MANIFEST_NAME and path.name[0] != ".":
            with path.open("rb") as file:
                hashes[path.relative_to(folder).as_posix()] = file_digest(
                    file, "sha256"
                ).hexdigest()
    return hashes


def write_manifest(folder: Path, name: str) -> None:
    """Seal a folder as a release."""
    manifest = Manifest(
        name=name,
        created_at=datetime.now(UTC),
        code_version=code_version(),
        packages={package: metadata.version(package) for package in _NUMERICAL_PACKAGES},
        files=_hashes(folder),
    )
    (folder / RELEASE_MANIFEST_NAME).write_text(
        manifest.model_dump_json(indent=2), encoding="utf-8"
    )


def read_manifest(folder: Path) -> Manifest:
    """The manifest of a release."""
    path = folder / RELEASE_MANIFEST_NAME
    try:
        return Manifest.model_validate(json.loads(path.read_bytes()))
    except (ValueError, ValidationError) as error:
        raise AgulhasError(f"{path} is damaged. Restore the release from a backup.") from error


def altered_files(folder: Path) -> list[str]:
    """A sentence for each file that is not as it was when the release was made."""
    frozen, now = read_manifest(folder).files, _hashes(folder)
    faults = dict.fromkeys(now, "was added") | dict.fromkeys(frozen, "was altered")
    faults |= dict.fromkeys(frozen.keys() - now.keys(), "is missing")
    return [
        f"{file} {faults[file]}." for file in sorted(faults) if frozen.get(file) != now.get(file)
    ]

"""The version of the code, precise enough to tell two checkouts apart."""

from functools import cache
from hashlib import sha256
from pathlib import Path

from .hashing import in_order

PACKAGE_ROOT = Path(__file__).resolve().parent.parent


@cache
def code_version() -> str:
    """The release number, plus a hash of the source files that compute results."""
    from .. import __version__

    parts = ("store", "*.py"), ("etl", "*.py"), ("sql", "*.sql"), ("model", "*.py")
    return f"{__version__}+{hash_of_source(*parts)[:10]}"


@cache
def hash_of_source(*folders_and_patterns: tuple[str, str]) -> str:
    """The hash of some of the package's own files."""
    digest = sha256()
    for folder, pattern in folders_and_patterns:
        for path in in_order((PACKAGE_ROOT / folder).rglob(pattern)):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()

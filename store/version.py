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

    digest = sha256()
    for folder, pattern in (
        ("store", "*.py"),
        ("etl", "*.py"),
        ("sql", "*.sql"),
        ("model", "*.py"),
    ):
        for path in in_order((PACKAGE_ROOT / folder).rglob(pattern)):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__}+{digest.hexdigest()[:10]}"

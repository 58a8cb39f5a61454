"""Hashes of files that come out the same on every system."""

import re
from collections.abc import Iterable, Iterator
from hashlib import sha256
from pathlib import Path, PurePath
from typing import Literal, TypeVar, get_args

AnyPath = TypeVar("AnyPath", bound=PurePath)
# Hashes are made with LF. Version 0.1.0 took files as they were, which may since have changed.
LineEnds = Literal["LF", "as they are", "CRLF"]
LINE_ENDS: tuple[LineEnds, ...] = get_args(LineEnds)

_CHUNK_BYTES = 1 << 20
_SNIFFED_BYTES = 8000
_NOT_PLAIN_TEXT = (b"%PDF", b"\xff\xfe", b"\xfe\xff")
# What file browsers, archivers, file servers and editors leave about.
_LITTER = re.compile(
    r"\..*|~\$.*|.*~|(eh)?thumbs(_vista)?\.db(:encryptable)?|desktop\.ini|icon\r|__macosx|@eadir"
    r"|\$recycle\.bin|.*[:\uf03a]zone\.identifier",
    re.IGNORECASE | re.DOTALL,
)


def is_litter(relative_path: PurePath) -> bool:
    """Whether a file, or a folder on the way to it, is one that nobody put there on purpose."""
    return any(_LITTER.fullmatch(part) for part in relative_path.parts)


def in_order(paths: Iterable[AnyPath]) -> list[AnyPath]:
    """Sorted alike everywhere: Windows would ignore letter case."""
    return sorted(paths, key=lambda path: path.parts)


def hash_of_bytes(data: bytes) -> str:
    """The SHA-256 of a file's contents, with the lines of text ended by LF."""
    return sha256(_ended(data, "LF") if _is_text(data) else data).hexdigest()


def hash_of_file(path: Path, line_ends: LineEnds = "LF") -> str:
    """As `hash_of_bytes`, without holding the file in memory."""
    digest = sha256()
    for chunk in _chunks(path, line_ends):
        digest.update(chunk)
    return digest.hexdigest()


def has_hash(path: Path, expected: str) -> bool:
    """Whether a file is the one that was hashed, however its lines were ended then."""
    return any(hash_of_file(path, line_ends) == expected for line_ends in LINE_ENDS)


def _chunks(path: Path, line_ends: LineEnds) -> Iterator[bytes]:
    with path.open("rb") as file:
        is_text = _is_text(file.read(_SNIFFED_BYTES))
        file.seek(0)
        while chunk := file.read(_CHUNK_BYTES):
            # To the end of a line, so that no CRLF is cut in two.
            yield _ended(chunk + file.readline(), line_ends) if is_text else chunk


def _is_text(data: bytes) -> bool:
    return b"\0" not in data[:_SNIFFED_BYTES] and not data.startswith(_NOT_PLAIN_TEXT)


def _ended(text: bytes, line_ends: LineEnds) -> bytes:
    if line_ends != "as they are" and b"\r" in text:
        text = text.replace(b"\r\n", b"\n")
    return text.replace(b"\n", b"\r\n") if line_ends == "CRLF" else text

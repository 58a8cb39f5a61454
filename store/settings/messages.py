"""Turns pydantic's findings into sentences about `agulhas.toml`."""

from collections.abc import Iterator, Sequence
from typing import Any, get_args

from pydantic_core import ErrorDetails

from ..errors import suggest
from .base import Section, is_section_type


def sections_in(annotation: Any) -> Iterator[type[Section]]:
    """The sections that a field's type holds, inside any list, dictionary or union."""
    if is_section_type(annotation):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)


def _section_at(root: type[Section], path: Sequence[int | str]) -> type[Section]:
    section = root
    for part in path:
        # Other parts are list positions and names chosen by the user.
        if field := section.model_fields.get(str(part)):
            section = next(sections_in(field.annotation), section)
    return section


def _homes_of(key: str, section: type[Section], path: str = "") -> Iterator[str]:
    if key in section.model_fields and path:
        yield path
    for name, field in section.model_fields.items():
        if is_section_type(field.annotation):
            yield from _homes_of(key, field.annotation, f"{path}.{name}".lstrip("."))


def explain(root: type[Section], fault: ErrorDetails) -> str:
    """One fault: the key, the value and what was expected."""
    key = ".".join(str(part) for part in fault["loc"])
    if fault["type"] == "extra_forbidden":
        name = str(fault["loc"][-1])
        known = _section_at(root, fault["loc"][:-1]).model_fields
        home = next(_homes_of(name, root), None)
        hint = suggest(name, known) or (
            f" It belongs under [{home}]." if home else f" Known here: {', '.join(known)}."
        )
        return f"{key}: there is no such setting.{hint}"
    message = fault["msg"].removeprefix("Value error, ")
    if isinstance(fault["input"], dict):
        return f"{key}: {message}"
    return f"{key}: found {fault['input']!r}; {message[0].lower()}{message[1:]}"

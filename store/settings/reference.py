"""The settings, listed with their descriptions and defaults for people to read."""

import json
import re
import textwrap
from collections.abc import Iterator
from inspect import getdoc
from typing import Any

from pydantic import TypeAdapter
from pydantic.fields import FieldInfo

from . import Settings
from .base import Section, is_section_type
from .messages import sections_in


def walk_sections(
    section: type[Section] = Settings, path: str = ""
) -> Iterator[tuple[str, type[Section]]]:
    """Each section that has a fixed heading in the file, outermost first."""
    for name, field in section.model_fields.items():
        if is_section(field):
            inner = next(sections_in(field.annotation))
            yield f"{path}{name}", inner
            yield from walk_sections(inner, f"{path}{name}.")


def is_section(field: FieldInfo) -> bool:
    """Whether a field is itself a section, and not a value or a collection of sections."""
    return is_section_type(field.annotation)


def default_as_toml(field: FieldInfo) -> str | None:
    """A field's default as a TOML value, or None if it has none."""
    if field.is_required():
        return None
    default = field.get_default(call_default_factory=True)
    return None if default is None else _toml(TypeAdapter(Any).dump_python(default, mode="json"))


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{_key(key)} = {_toml(item)}" for key, item in value.items() if item is not None)
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[\w-]+", key, re.ASCII) else json.dumps(key)


def _comment(text: str | None) -> list[str]:
    return textwrap.wrap(
        " ".join((text or "").split()), 98, initial_indent="## ", subsequent_indent="## "
    )


def commented_defaults() -> str:
    """A settings file that changes nothing, with every setting there to be uncommented."""
    lines = _comment(
        "Every setting, at its default. To change one, remove the single # before it and before "
        "the [heading] above it."
    )
    for path, section in walk_sections():
        lines += ["", *_comment(getdoc(section)), f"# [{path}]"]
        for name, field in section.model_fields.items():
            if is_section(field):
                continue
            default = default_as_toml(field)
            lines += _comment(field.description)
            lines.append(f"# {name} = {default}" if default else f"## {name} is unset.")
    return "\n".join(lines) + "\n"

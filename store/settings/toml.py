"""Reading TOML, however it is formed."""

import tomllib
from typing import Any

from ..errors import SettingsError

# No setting lies half as deep, and far deeper ones would overflow the stack.
DEEPEST = 24


def read_toml(text: str, file: str) -> dict[str, Any]:
    """The tables of a settings file."""
    too_deep = (
        f"{file}: found tables or lists nested too deeply, expected at most {DEEPEST} levels."
    )
    try:
        tables = tomllib.loads(text)
    except RecursionError:
        raise SettingsError(too_deep) from None
    except ValueError as error:  # Also for a number of thousands of digits.
        raise SettingsError(f"{file} is not valid TOML: {error}") from error
    level: list[Any] = [tables]
    for _ in range(DEEPEST):
        inner = (each.values() if isinstance(each, dict) else each for each in level)
        level = [item for items in inner for item in items if isinstance(item, dict | list)]
    if level:
        raise SettingsError(too_deep)
    return tables

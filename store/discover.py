"""Collects declarations from a package, so that adding one means adding one file."""

from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType


def modules_of(package: str) -> list[ModuleType]:
    """Import every module of a package, in order of name."""
    found = iter_modules(import_module(package).__path__)
    return [import_module(f"{package}.{name}") for name in sorted(each.name for each in found)]

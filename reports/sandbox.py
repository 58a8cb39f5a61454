"""Templates may be anyone's, so they can show values and do nothing else."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from jinja2.environment import TemplateModule
from jinja2.sandbox import SandboxedEnvironment
from pydantic import BaseModel

from ..store.errors import ReportError

# Jinja's own sandbox passes any public method, such as a path's `mkdir` or an array's `tofile`.
_PLAIN_MODULES = ("builtins", "collections", "datetime", "decimal", "markupsafe")
_JINJA_MODULES = ("jinja2.runtime", "jinja2.utils", "jinja2.filters")
_OURS = f"{__name__.partition('.')[0]}."


class Sandbox(SandboxedEnvironment):
    """Lets templates use text, numbers, dates, collections and the values that agulhas defines."""

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        kind: Any = type(obj)
        return _is_plain(kind, attr) and super().is_safe_attribute(obj, attr, value)


@cache
def _is_plain(kind: type, attribute: str) -> bool:
    if issubclass(kind, BaseModel) and hasattr(BaseModel, attribute):
        return False  # Some of its methods load files, and even pickles.
    if issubclass(kind, TemplateModule):
        return True
    # NumPy's floats are floats, with further methods that are not plain.
    owners = [each for each in kind.__mro__ if attribute in vars(each)] or [kind]
    module = owners[-1].__module__
    return module in (*_PLAIN_MODULES, *_JINJA_MODULES) or module.startswith(_OURS)


class ProjectLoader(jinja2.BaseLoader):
    """A project's own templates."""

    def __init__(self, project_folder: Path, name: str) -> None:
        self._project_folder, self._folder = project_folder, project_folder / name

    def get_source(
        self, environment: jinja2.Environment, template: str
    ) -> tuple[str, str, Callable[[], bool]]:
        path = self._folder.joinpath(*jinja2.loaders.split_template_path(template))
        if self._folder not in path.parents or not path.is_file():
            raise jinja2.TemplateNotFound(template)
        return read_own_text(path, self._project_folder), str(path), lambda: True


def read_own_text(path: Path, project_folder: Path) -> str:
    """A template or piece of prose. A link may lead to a shared one, but to no other file."""
    target = path.resolve()
    is_shared = target.suffix == path.suffix and path.suffix in (".html", ".css", ".md")
    if not (is_shared or target.is_relative_to(project_folder.resolve())):
        raise ReportError(f"{path} is a link to {target}, outside the project. Copy the file in.")
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        raise ReportError(f"{path}: save the file as UTF-8.") from error

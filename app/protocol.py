"""What the modules that `Project` calls need of it in return, so that none imports it."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from ..store.settings import Settings


class ProjectLike(Protocol):
    """A project's places, its settings, and the stages that a release repeats."""

    folder: Path
    database_path: Path
    reports_folder: Path

    def __init__(self, folder: Path) -> None: ...
    @property
    def settings(self) -> "Settings": ...
    @property
    def report(self) -> Callable[..., object]: ...

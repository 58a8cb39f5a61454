"""What the modules that `Project` calls need of it in return, so that none imports it."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from ..store.settings import Settings

Stage = Callable[..., object]


class ProjectLike(Protocol):
    """A project's places, its settings, and the stages that a release repeats."""

    folder: Path
    database_path: Path
    reports_folder: Path

    def __init__(self, folder: Path) -> None: ...
    @property
    def settings(self) -> "Settings": ...
    @property
    def build(self) -> Stage: ...
    @property
    def fit(self) -> Stage: ...
    @property
    def sample(self) -> Stage: ...
    @property
    def diagnose(self) -> Stage: ...
    @property
    def evaluate(self) -> Stage: ...
    @property
    def tune(self) -> Stage: ...
    @property
    def advise(self) -> Stage: ...
    @property
    def report(self) -> Stage: ...

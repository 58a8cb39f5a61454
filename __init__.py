"""South African sardine and anchovy, from landing sheets to catch advice, in one DuckDB file."""

from typing import TYPE_CHECKING, Any

from .store.errors import AgulhasError

if TYPE_CHECKING:
    from .app.project import Project

__version__ = "0.1.0"
__all__ = ["AgulhasError", "Project", "__version__"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `agulhas --help` does not pay for it.
    if name == "Project":
        from .app.project import Project

        return Project
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

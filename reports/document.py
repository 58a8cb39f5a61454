"""What a document is: a title, and sections that each pair a query module with a template."""

import datetime
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

from ..store.settings.documents import DocumentSettings
from .source import Source

PROSE_FOLDER = "prose"
SIMULATED_BANNER = "SIMULATED DATA: not a real fishery"
OUTDATED_BANNER = "OUT OF DATE: inputs or settings have changed"


@dataclass(frozen=True)
class Section:
    """A template and the values that it shows."""

    template: str
    values: Mapping[str, Any]


@dataclass(frozen=True)
class Document:
    """One PDF."""

    stem: str
    """File name without its ending; its first word or words say the kind."""
    kind: str
    """data-record, assessment, advice or inseason."""
    title: str
    sections: Sequence[str | Section]
    """Modules under `reports`, such as `record.findings`, or sections that are ready."""
    scope: Mapping[str, Any] = field(default_factory=dict)
    """Keyword arguments for each module's `context(db, ...)`, such as the species."""
    subtitle: str = ""
    banners: Sequence[str] = ()
    """Warnings printed on every page. The one for simulated data is added without asking."""
    contents_after: int | None = 1
    """How many of `sections` come before the table of contents; None for no table."""

    def file_name(self, ending: str) -> str:
        """A species' name is users' text, and may hold what a file's name cannot."""
        return re.sub(r"[^\w-]", "_", self.stem) + f".{ending}"

    def all_banners(self, imprint: "Imprint") -> list[str]:
        """Its own, after the one for simulated data."""
        return [*[SIMULATED_BANNER] * imprint.simulated, *self.banners]

    @property
    def front_templates(self) -> set[str]:
        """The templates before the contents. Some may be left out, so they cannot be counted."""
        return {_template_of(each) for each in self.sections[: self.contents_after or 0]}


@dataclass(frozen=True)
class Imprint:
    """What the title block and margins say besides the document's own title."""

    fishery: str
    date: datetime.date
    simulated: bool = False
    settings: DocumentSettings = DocumentSettings()  # noqa: RUF009  (it is frozen)
    project_folder: Path | None = None
    """Where authors' own templates and prose are."""


def _template_of(section: str | Section) -> str:
    return section.template if isinstance(section, Section) else f"{section.replace('.', '/')}.html"


def gather(
    db: Source, sections: Sequence[str | Section], scope: Mapping[str, Any]
) -> Iterator[Section]:
    """Query each section. A package stands for its own `SECTIONS`; no context means no section."""
    for name in sections:
        if isinstance(name, Section):
            yield name
            continue
        module = import_module(f".{name}", __package__)
        if hasattr(module, "SECTIONS"):
            yield from gather(db, [f"{name}.{inner}" for inner in module.SECTIONS], scope)
        elif (values := module.context(db, **scope)) is not None:
            yield Section(_template_of(name), values)

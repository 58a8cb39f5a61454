"""A document as one self-contained HTML page."""

import re
from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

import jinja2
from markdown_it import MarkdownIt
from markupsafe import Markup

from ..store.errors import ReportError
from ..store.files import file_name
from ..store.version import PACKAGE_ROOT
from .blocks import Figure, Table
from .document import PROSE_FOLDER as PROSE_FOLDER
from .document import Document, Section
from .document import Imprint as Imprint
from .equations import latex_number, typeset
from .numbering import Numbering
from .sandbox import ProjectLoader, Sandbox, read_own_text
from .text import FILTERS

TEMPLATES_FOLDER = "templates"
# Comes before all that a template writes, so that a browser runs no script and loads nothing.
_POLICY = (
    '<meta http-equiv="Content-Security-Policy" content="default-src \'none\'; img-src data:; '
    "font-src data:; style-src 'unsafe-inline' data:; form-action 'none'; base-uri 'none'\">"
)
_PAGE_START = re.compile(
    r'\A(?:\s*<!DOCTYPE html>)?(?:\s*<html(?: lang="[\w-]+")?>)?(?:\s*<head>)?', re.I | re.ASCII
)


def to_html(
    document: Document,
    sections: Sequence[Section],
    imprint: Imprint,
    numbering: Numbering | None = None,
) -> str:
    """Fill the templates, number everything and add the authors' prose."""
    numbering = numbering or Numbering()
    try:
        environment = _environment(imprint.project_folder, numbering)
        environment.globals["imprint"] = imprint
        parts = [
            environment.get_template(section.template).render(section.values)
            + _prose(document, PurePosixPath(section.template).stem, imprint)
            for section in sections
        ]
        split = sum(section.template in document.front_templates for section in sections)
        parts.insert(max(split, 1), _prose(document, "introduction", imprint))
        parts.append(_prose(document, "closing", imprint))
        halves = [
            numbering.number_headings("".join(half)) for half in (parts[:split], parts[split:])
        ]
        front, body = (Markup(numbering.resolve(half)) for half in halves)
        numbers = imprint.settings.numbers
        page = environment.get_template("page.html").render(
            document=document,
            number=numbers.get(document.stem, numbers.get(document.kind)),
            banners=document.all_banners(imprint),
            front=front,
            headings=numbering.headings if document.contents_after is not None else [],
            body=body,
        )
        return _PAGE_START.sub(lambda start: start[0] + _POLICY, page)
    except jinja2.TemplateSyntaxError as error:
        raise ReportError(f"{error.filename}, line {error.lineno}: {error.message}") from error
    except (jinja2.TemplateError, ArithmeticError, RecursionError) as error:
        raise ReportError(f"A template of {document.stem} cannot be filled: {error}") from error


def _environment(project_folder: Path | None, numbering: Numbering) -> jinja2.Environment:
    built_in = jinja2.FileSystemLoader(PACKAGE_ROOT / TEMPLATES_FOLDER)
    own = [ProjectLoader(project_folder, TEMPLATES_FOLDER)] if project_folder else []
    environment = Sandbox(
        # `agulhas/NAME` always means ours, so that an override can extend or include it.
        loader=jinja2.ChoiceLoader([*own, built_in, jinja2.PrefixLoader({"agulhas": built_in})]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )

    def place(kind: str, id: str, **values: object) -> Markup:
        template = environment.get_template(f"blocks/{kind.lower()}.html")
        return Markup(template.render(id=id, number=numbering.next(kind, id), **values))

    def show(block: Table | Figure | None) -> Markup:
        if isinstance(block, Table):
            numbering.tables.append(block)
        return place(type(block).__name__, block.id, block=block) if block else Markup()

    def equation(id: str, latex: str, alt: str = "") -> Markup:
        return place("Equation", id, svg=typeset(latex), alt=alt or latex)

    environment.globals |= {"show": show, "equation": equation, "ref": numbering.reference}
    environment.filters |= FILTERS | {"latex": latex_number, "svg_url": _svg_url}
    return environment


def _svg_url(svg: str) -> str:
    return "data:image/svg+xml;base64," + b64encode(svg.encode()).decode()


def _prose(document: Document, place: str, imprint: Imprint) -> str:
    """The authors' Markdown for one place in this document, or else in any of its kind."""
    if (project_folder := imprint.project_folder) is None:
        return ""
    for folder in (document.stem, document.kind):
        path = project_folder / PROSE_FOLDER / file_name(folder) / f"{place}.md"
        if path.is_file():
            text = read_own_text(path, project_folder)
            markdown = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
            return f'<div class="prose">{markdown.render(text)}</div>'
    return ""

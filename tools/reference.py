"""Writes the manual's reference pages from the declarations: `python tools/reference.py`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from inspect import getdoc
from itertools import groupby, takewhile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from agulhas import Project
from agulhas.app.roles import MAIN, WORKING_STEP, table_roles
from agulhas.etl.inputs import declared_inputs
from agulhas.etl.schema import Column, Input
from agulhas.store.catalogue import list_columns, list_tables
from agulhas.store.settings.base import Section
from agulhas.store.settings.messages import sections_in
from agulhas.store.settings.reference import default_as_toml, is_section, walk_sections
from agulhas.store.tables import Row

DOCS = Path(__file__).resolve().parent.parent / "docs"
NOTICE = "<!-- Written by tools/reference.py from the declarations. Edit those, not this. -->"
LONGEST_DEFAULT = 90
# A section that shares this many keys with another refers to it.
FEWEST_SHARED_KEYS = 10


def one_line(text: object) -> str:
    return " ".join(str(text or "").split())


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = ([one_line(cell).replace("|", "\\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def page(title: str, introduction: str, parts: Iterable[str]) -> str:
    return "\n\n".join([NOTICE, f"# {title}", introduction, *parts]) + "\n"


def link(heading: str) -> str:
    return f"[`{heading}`](#{re.sub(r'[^a-z0-9_]', '', heading.lower())})"


def allowed_values(column: Column) -> str:
    bounds = (("over", column.above), ("at least", column.minimum), ("at most", column.maximum))
    parts = [f"{words} {bound:g}" for words, bound in bounds if bound is not None]
    parts += column.choices
    parts += [f"plausible in `{column.plausible.range}`"] if column.plausible else []
    parts += [f"in `{column.references}`"] if column.references else []
    optional = "optional" if column.optional_in_file else "" if column.required else "may be blank"
    return ", ".join(filter(None, [*parts, optional]))


def column_rows(declared: Input) -> list[Sequence[object]]:
    return [
        (f"`{each.name}`", each.type, each.unit, allowed_values(each), each.description)
        for each in declared.columns
    ]


def expectations(declared: Input) -> str:
    return "\n".join(f"- `{rule.column}`: {one_line(rule.expected)}" for rule in declared.rules)


def input_entry(declared: Input) -> str:
    def layout(each: Input) -> object:
        return each.key, column_rows(each), expectations(each)

    title, description = f"## {declared.name}", declared.description
    first = next(each for each in declared_inputs().values() if layout(each) == layout(declared))
    if first.name != declared.name:
        return f"{title}\n\n{description} It is laid out and checked as {link(first.name)}."
    if declared.key:
        lead = "Its key is" if "one row for each" in description else "One row for each"
        description += f" {lead} {', '.join(declared.key)}."
    rules = expectations(declared)
    parts = [
        title,
        description,
        table(("Column", "Type", "Unit", "Allowed", "Meaning"), column_rows(declared)),
        rules and f"Also expected:\n\n{rules}",
    ]
    return "\n\n".join(filter(None, parts))


def inputs_page() -> str:
    introduction = (
        "Each input is a file in `inputs/` named after it, and fills the table `input.NAME`. All "
        "are optional, and one with no rows counts as absent. [Your own data](own-data.md) covers "
        "formats, other names and units, and corrections. An amount's plausible range is a key of "
        "`[checks.ranges]`: see [checks](checks.md)."
    )
    return page("Inputs", introduction, map(input_entry, declared_inputs().values()))


def default_and_meaning(field: FieldInfo) -> tuple[str, str]:
    default = default_as_toml(field)
    if default is None:
        shown = "required" if field.is_required() else "unset"
    else:
        shown = f"`{default}`" if len(default) <= LONGEST_DEFAULT else "see the `empty` example"
    is_choice = get_origin(field.annotation) is Literal
    choices = f" One of: {', '.join(map(str, get_args(field.annotation)))}." if is_choice else ""
    return shown, f"{field.description or ''}{choices}"


def keys_of(section: type[Section]) -> dict[str, tuple[str, str]]:
    fields = section.model_fields.items()
    return {f"`{name}`": default_and_meaning(each) for name, each in fields if not is_section(each)}


def with_entries(
    path: str, section: type[Section], listed: set[type[Section]]
) -> Iterator[tuple[str, type[Section]]]:
    """A section, then the entries of its lists and dictionaries."""
    yield path, section
    for name, field in section.model_fields.items():
        for inner in () if is_section(field) else sections_in(field.annotation):
            if inner not in listed and not issubclass(section, inner):
                listed.add(inner)
                suffix = {dict: ".NAME", list: "[]", tuple: "[]"}.get(
                    get_origin(field.annotation), ""
                )
                yield from with_entries(f"{path}.{name}{suffix}", inner, listed)


def section_entry(path: str, section: type[Section], originals: dict[str, type[Section]]) -> str:
    """A section's keys, less those that it repeats from a section before it in `originals`."""
    keys, about = keys_of(section), one_line(getdoc(section))
    is_overlay = all(default == "unset" for default, _ in keys.values())
    compared = slice(1, None) if is_overlay else slice(None)
    for other in takewhile(lambda other: other != path, originals):
        theirs = keys_of(originals[other])
        same = [key for key in keys if keys[key][compared] == theirs.get(key, ())[compared]]
        if len(same) >= FEWEST_SHARED_KEYS:
            lacking = ", ".join(key for key in theirs if key not in keys)
            keys = {key: keys[key] for key in keys if key not in same}
            about = "" if section is originals[other] else f"{about} "
            about += f"It has the keys of {link(other)}"
            about += f" except {lacking}" * bool(lacking) + ", all unset by default" * is_overlay
            about += ". Only those that differ or are new are listed." if keys else "."
            break
    rows = [(key, *row) for key, row in keys.items()]
    listed = table(("Key", "Default", "Meaning"), rows) if rows else ""
    return "\n\n".join(filter(None, [f"## `{path}`", about, listed]))


def settings_page() -> str:
    introduction = (
        "Settings live in `agulhas.toml`. Each has a default, and an unknown key is an error. "
        "`agulhas init DIR --example empty` writes them all as comments, and `meta.setting` holds "
        "those in force. Below, `NAME` is a name of your choice and `[]` marks a list."
    )
    listed: set[type[Section]] = set()
    sections = dict(pair for each in walk_sections() for pair in with_entries(*each, listed))
    originals = dict(walk_sections()) | sections  # Fixed headings first.
    parts = [section_entry(path, section, originals) for path, section in sections.items()]
    return page("Settings", introduction, parts)


def table_entry(about: Row, columns: list[Row]) -> str:
    grain = f" One row for each {', '.join(about['grain'])}." if about["grain"] else ""
    rows = [(f"`{each['name']}`", each["type"], each["description"]) for each in columns]
    listed = table(("Column", "Type", "Meaning"), rows)
    return f"### {about['name']}\n\n{about['description']}{grain}\n\n{listed}"


def tables_page(project: Project) -> str:
    introduction = (
        "The database holds these descriptions too: see `agulhas tables` and `agulhas describe`. "
        "The `input` schema mirrors the [inputs](inputs.md), with `source_file` and `source_row` "
        "added, and the `setting` schema the [settings](settings.md). `length_cm` is the lower "
        "edge of a class. `year` is the calendar year beside a `month`, and otherwise the "
        "fishing year, November to October."
    )
    with project.reading() as con:
        tables = list_tables(con)
        columns = {name: list_columns(con, name) for name in tables}
    roles = table_roles(tables, project.folder)

    def having(role: str) -> list[str]:
        return [name for name in roles if roles[name] == role]

    def entries(names: Iterable[str]) -> list[str]:
        return [table_entry(tables[name], columns[name]) for name in names]

    index = [
        (link(name), tables[name]["description"].split(". ")[0].rstrip("."))
        for name in having(MAIN)
    ]
    audits = [(f"`{name}`", tables[name]["description"]) for name in having("audit")]
    parts = ["## Main tables", "Most questions need only these.", table(("Table", "Holds"), index)]
    parts += [*entries(having(MAIN)), "## Audits", table(("Audit", "Finds"), audits)]
    parts += ["## Provenance", *entries(having("provenance"))]
    for schema, names in groupby(having(WORKING_STEP), lambda name: name.split(".")[0]):
        parts += [f"## Working steps: {schema}", *entries(names)]
    return page("Tables", introduction, parts)


def reference_pages(built: Project) -> dict[Path, str]:
    """The text of each page, given any project that has been built."""
    return {
        DOCS / "inputs.md": inputs_page(),
        DOCS / "settings.md": settings_page(),
        DOCS / "tables.md": tables_page(built),
    }


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        empty = Project.init(scratch)
        empty.build()
        for path, text in reference_pages(empty).items():
            path.write_text(text, encoding="utf-8")

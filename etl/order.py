"""The order in which SQL models run, found from the tables that they read."""

from collections.abc import Collection, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from ..store.errors import SqlModelError, suggest
from ..store.meta import FINDING
from .sql_model import SqlModel


def in_dependency_order(models: Mapping[str, SqlModel], sources: Collection[str]) -> list[SqlModel]:
    """Every model after those it reads. `sources` are the tables that no model makes."""
    known = {*models, *sources}
    faults = [
        f"{model.file} reads {table}, which is no table.{suggest(table, known)}"
        for model in models.values()
        for table in model.reads
        if table not in known
    ]
    faults += [
        f"{models[name].file}: the name {name} is taken by agulhas. Choose another."
        for name in models
        if name in sources
    ]
    faults += [
        f"{model.file} reads {FINDING.name}, which is filled after the models. Read the audits' "
        "own tables."
        for model in models.values()
        if FINDING.name in model.reads
    ]
    if faults:
        raise SqlModelError("\n".join(faults))
    sorter = TopologicalSorter({name: model.reads for name, model in models.items()})
    try:
        return [models[name] for name in sorter.static_order() if name in models]
    except CycleError as error:
        cycle = " -> ".join(error.args[1])
        raise SqlModelError(f"These SQL models read one another in a cycle: {cycle}.") from error


def downstream_of(tables: Iterable[str], ordered: list[SqlModel]) -> list[SqlModel]:
    """The models that rest on any of these tables, directly or not."""
    reached = set(tables)
    for model in ordered:
        if reached.intersection(model.reads):
            reached.add(model.name)
    return [model for model in ordered if model.name in reached]


def upstream_of(tables: Iterable[str], ordered: list[SqlModel]) -> list[SqlModel]:
    """The models needed to make these tables."""
    needed = set(tables)
    for model in reversed(ordered):
        if model.name in needed:
            needed.update(model.reads)
    return [model for model in ordered if model.name in needed]

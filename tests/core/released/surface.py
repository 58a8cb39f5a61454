"""Prints what a program can use of the installed agulhas: names, arguments, flags, settings."""

import ast
import importlib
import inspect
from pathlib import Path

import typer
from pydantic import BaseModel

import agulhas
from agulhas.app import commands
from agulhas.store.discover import modules_of

ROOT = Path(agulhas.__file__).parent


def defined_in(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                yield from ((n.id, node) for n in ast.walk(target) if isinstance(n, ast.Name))


def arguments_of(thing):
    """The names that it takes, in order. `=` marks an optional one, and `*` one given by name."""
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        return [f"*{n}{'' if f.is_required() else '='}" for n, f in thing.model_fields.items()]
    try:
        parameters = inspect.signature(getattr(thing, "py_func", thing)).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        f"{'*' * (p.kind is p.KEYWORD_ONLY)}{p.name}{'=' * (p.default is not p.empty)}"
        for p in parameters
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD) and not p.name.startswith("_")
    ]


def names():
    """Each public name that a module defines, and the arguments of those that can be called."""
    for folder in ("app", "etl", "model", "reports", "store"):
        for path in sorted((ROOT / folder).rglob("*.py")):
            dotted = ".".join(path.relative_to(ROOT).with_suffix("").parts)
            dotted = dotted.removesuffix(".__init__")
            module = importlib.import_module(f"agulhas.{dotted}")
            for name, node in defined_in(ast.parse(path.read_text(encoding="utf-8")).body):
                if name.startswith("_"):
                    continue
                thing = getattr(module, name)
                is_defined = isinstance(node, ast.FunctionDef | ast.ClassDef)
                yield f"{dotted}:{name}", arguments_of(thing) if is_defined else []
                for inner, part in defined_in(node.body if isinstance(node, ast.ClassDef) else ()):
                    if isinstance(part, ast.FunctionDef) and not inner.startswith("_"):
                        yield f"{dotted}:{name}.{inner}", arguments_of(getattr(thing, inner))


def flags():
    """Each command, with its arguments and flags."""
    modules_of(commands.__name__)
    for name, function in commands.in_help_order():
        app = typer.Typer(add_completion=False)
        app.command(name)(function)
        yield (
            f"agulhas:{name}",
            [
                f"{'*' * flag.startswith('-')}{flag}{'' if each.required else '='}"
                for each in typer.main.get_command(app).params
                for flag in each.opts
            ],
        )


if __name__ == "__main__":
    for name, arguments in (*flags(), *names()):
        print(name, *arguments)

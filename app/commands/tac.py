"""`agulhas tac`: the catch rule on four numbers."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from ...store.errors import UsageError
from ...store.progress import warn
from ..output import FormatOption, print_json, print_rows
from . import command, open_project


def _a_mass(tonnes: float) -> float:
    if not (math.isfinite(tonnes) and tonnes >= 0):
        raise typer.BadParameter(f"found {tonnes}, expected tonnes, zero or more")
    return tonnes


def _tonnes(meaning: str) -> Any:
    return typer.Option(help=f"{meaning}, in tonnes.", callback=_a_mass, metavar="TONNES")


@command("tac")
def tac(
    sardine_biomass_t: Annotated[float, _tonnes("Last November's sardine survey estimate")],
    anchovy_biomass_t: Annotated[float, _tonnes("Last November's anchovy survey estimate")],
    last_sardine_tac_t: Annotated[float, _tonnes("Last year's directed sardine TAC")],
    last_anchovy_tac_t: Annotated[float, _tonnes("Last year's normal-season anchovy TAC")],
    output_format: FormatOption = "table",
    rule: Annotated[str, typer.Option(help="Name of the rule set.")] = "OMP-08",
    project: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Take the rule sets from this project.")
    ] = None,
) -> None:
    """Apply OMP-08 without a project."""
    from ...model.omp import rule as omp
    from ...store.settings.advice import AdviceSettings, Circumstances

    rules = (open_project(project).settings.advice if project else AdviceSettings()).rules
    if rule not in rules:
        raise UsageError(f"There is no rule set {rule!r}. Known: {', '.join(rules)}.")
    sardine = omp.sardine_tac(sardine_biomass_t, last_sardine_tac_t, rules[rule])
    anchovy = omp.anchovy_tac(anchovy_biomass_t, last_anchovy_tac_t, rules[rule])
    bycatch = omp.sardine_tab(sardine_biomass_t, sardine, anchovy, rules[rule])
    limits = {"sardine_tac": sardine, "anchovy_tac": anchovy, "sardine_tab": bycatch}
    reasons = [
        *omp.exceptional_reasons("sardine", sardine_biomass_t, rules[rule], Circumstances()),
        *omp.exceptional_reasons("anchovy", anchovy_biomass_t, rules[rule], Circumstances()),
    ]
    for reason in reasons:
        warn(
            f"Exceptional Circumstances. {reason} The rule gives no TAC for it and no TAB; "
            "`agulhas advise` in a project gives sardine projections."
        )
    result: dict[str, Any] = {f"{name}_t": limit.tonnes for name, limit in limits.items()}
    result |= {f"{name}_bound_by": limit.bound_by for name, limit in limits.items()}
    if output_format == "json":
        steps = {name: [asdict(step) for step in limit.steps] for name, limit in limits.items()}
        print_json(result | {"rule": rule, "exceptional_circumstances": reasons, "steps": steps})
    elif output_format == "csv":
        print_rows(list(result), [list(result.values())], "csv")
    else:
        rows = [
            (name, None if limit.tonnes is None else round(limit.tonnes, 1), limit.bound_by)
            for name, limit in limits.items()
        ]
        print_rows(("limit", "tonnes", "bound_by"), rows)

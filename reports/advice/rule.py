"""The rule's equations with this year's numbers, and where the year falls on the rule."""

from typing import Any

from matplotlib.axes import Axes

from ...store.settings.advice import BUILT_IN_RULE
from .. import figures
from ..blocks import Figure
from ..source import Source, column, grouped
from ..text import listed, tonnes
from .working import Working, read_working


def context(db: Source) -> dict[str, Any] | None:
    """The working, and its figure; nothing where the rule could not be applied at all."""
    working = read_working(db)
    figure = _rule_figure(db, working)
    if not (figure or working.steps):
        return None
    return {
        "working": working,
        "figure": figure,
        "is_built_in": working.rule_name == BUILT_IN_RULE and not working.altered,
    }


def _rule_figure(db: Source, working: Working) -> Figure | None:
    points = db.rows(
        """SELECT species, biomass_t / 1000 AS biomass_kt, tac_t / 1000 AS tac_kt,
            unconstrained_t / 1000 AS unconstrained_kt
        FROM advice.rule_curve ORDER BY species DESC, biomass_t"""
    )
    curves = grouped(points, "species")
    if not curves:
        return None
    canvas, panels = figures.panels(1, len(curves), height_in=2.7)
    for axes, (species, curve) in zip(panels, curves.items(), strict=True):
        biomass_kt = column(curve, "biomass_kt")
        axes.plot(biomass_kt, column(curve, "tac_kt"), label="TAC")
        axes.plot(biomass_kt, column(curve, "unconstrained_kt"), label="Before constraints")
        _mark_year(axes, working, species)
        axes.set(
            title=species.capitalize(),
            xlabel="Survey biomass (thousand t)",
            xlim=(0, biomass_kt[-1]),
        )
        axes.xaxis.set_major_formatter("{x:,.0f}")
        figures.amount_axis(axes, "TAC (thousand t)")
    figures.legend_above(canvas)
    marks = listed(f"{name} at {tonnes(working.species[name]['biomass_t'])}" for name in curves)
    return figures.finish(
        canvas,
        "rule-curve",
        f"Where {working.year} falls on {working.rule_name}: the TAC that any survey estimate "
        "would have given, with last year’s TAC as it was.",
        f"Curves of TAC against survey biomass, marking {marks}.",
    )


def _mark_year(axes: Axes, working: Working, species: str) -> None:
    own = working.species[species]
    if threshold_t := working.constants[f"{species}_exceptional_t"]:
        axes.axvspan(
            0, threshold_t / 1000, color="#e3e3e3", lw=0, label="Exceptional Circumstances"
        )
    axes.axvline(own["biomass_t"] / 1000, color=figures.INK, ls=":", lw=1, label="This year")
    if own["tac_t"] is not None:
        axes.plot(own["biomass_t"] / 1000, own["tac_t"] / 1000, "o", color=figures.INK, ms=5)
    axes.margins(y=0.15)

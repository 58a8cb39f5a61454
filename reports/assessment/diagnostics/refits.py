"""Figures of the checks on the objective: jitters and profiles."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ....store.tables import Row
from ...blocks import Figure
from ...figures import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    VERMILION,
    amount_axis,
    legend_above,
    series_style,
)
from ...source import grouped
from ...text import words
from ..fit import INDEX_NAMES, OF_FIT, Fit
from ..plots import values
from .verdicts import finish_check, grid_for

# Half the 95th percentile of chi-squared with one degree of freedom.
PROFILE_CUT = 1.92


def jitter_figure(fit: Fit, verdicts: list[Row]) -> Figure | None:
    """The objective and the biomass that each start ended at."""
    ends = fit.rows(
        f"""SELECT jitter, converged, objective_change, 100 * biomass_change AS biomass_change
        FROM assessment.jitter WHERE {OF_FIT} ORDER BY converged DESC, jitter"""
    )
    if not ends:
        return None
    marks = {True: ("Converged", BLUE, "o"), False: ("Did not converge", VERMILION, "x")}
    labels = {"objective_change": "Change in objective", "biomass_change": "Change in biomass (%)"}
    canvas, grid = grid_for(2, 2)
    for axes, (key, label) in zip(grid, labels.items(), strict=True):
        axes.axhline(0, color=GREY, linewidth=0.6, linestyle="-")
        for converged, rows in grouped(ends, "converged").items():
            name, colour, marker = marks[converged]
            axes.plot(values(rows, "jitter"), values(rows, key), marker, color=colour, label=name)
        axes.update_datalim([(1, -0.1), (1, 1)])  # Rounding error must not fill the panel.
        axes.autoscale_view()
        axes.set(xlabel="Start", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    legend_above(canvas)
    caption = (
        "Jitter: where fits from random starts ended, against the best fit. The change in biomass "
        "is the largest in any year and area."
    )
    return finish_check(canvas, fit, verdicts, caption)


def profile_figure(fit: Fit, verdicts: list[Row]) -> Figure | None:
    """Each profile by term, beside the last year's biomass along it."""
    points = fit.rows(
        f"FROM assessment.profile WHERE {OF_FIT} AND converged ORDER BY parameter, value"
    )
    if not points:
        return None
    terms = fit.rows(
        f"""WITH by_term AS (
            SELECT parameter, value, term, sum(change ORDER BY area) AS change
            FROM assessment.profile_term
            JOIN assessment.profile USING (run, species, parameter, value)
            WHERE {OF_FIT} AND converged GROUP BY parameter, value, term
            QUALIFY max(abs(sum(change))) OVER (PARTITION BY term) > 0.005
        ), leading_terms AS (
            SELECT term FROM by_term GROUP BY term
            ORDER BY max(abs(change)) DESC, term LIMIT $shown
        )
        SELECT parameter, value, sum(change ORDER BY term) AS change,
            CASE WHEN term IN (FROM leading_terms) THEN term ELSE 'other_terms' END AS name
        FROM by_term GROUP BY ALL ORDER BY name, value""",
        shown=len(COLOURS) - 1,
    )
    styles = {name: series_style(n, marker=True) for n, name in enumerate(grouped(terms, "name"))}
    profiles, by_parameter = grouped(points, "parameter"), grouped(terms, "parameter")
    canvas, grid = grid_for(2 * len(profiles), 2, width_ratios=(5, 3))
    canvas.set_figheight(canvas.get_figheight() + 0.7)
    for left, right, (name, rows) in zip(grid[::2], grid[1::2], profiles.items(), strict=True):
        _draw_profile(left, rows, by_parameter.get(name, []), styles)
        right.plot(values(rows, "value"), values(rows, "last_biomass_t") / 1000, "o-", color=INK)
        amount_axis(right, "Last biomass (thousand t)")
        left.set_xlabel(name)
        right.set_xlabel(name)
    legend_above(canvas)
    caption = (
        "Profiles: the objective and its terms, less their values in the best fit, with one "
        f"parameter held (left), and the last year’s biomass (right). The level line is at "
        f"{PROFILE_CUT}, the edge of a 95% interval."
    )
    return finish_check(canvas, fit, verdicts, caption)


def _draw_profile(axes: Axes, points: list[Row], terms: list[Row], styles: dict) -> None:
    axes.axhline(PROFILE_CUT, color=GREY, linewidth=0.6, linestyle="-")
    total = values(points, "objective_change")
    axes.plot(values(points, "value"), total, "-", color=INK, linewidth=2, label="Total")
    for name, rows in grouped(terms, "name").items():
        label, style = (
            INDEX_NAMES.get(name, words(name).capitalize()),
            styles[name] | {"linewidth": 1},
        )
        axes.plot(values(rows, "value"), values(rows, "change"), label=label, **style)
    axes.set_ylabel("Change in objective")

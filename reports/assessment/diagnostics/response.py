"""The figure of the advice against the last survey."""

from ....store.tables import Row
from ...blocks import Figure
from ...figures import BLUE, GREY, INK, ORANGE, amount_axis, legend_above
from ...source import grouped
from ...text import words
from ..fit import OF_FIT, Fit
from ..plots import values
from .verdicts import finish_check, grid_for, scaled_name


def last_survey_figure(fit: Fit, verdicts: list[Row]) -> Figure | None:
    """The two limits at each level of the survey, beside the fit to that survey."""
    rows = fit.rows(
        f"""SELECT area, split, 100 * level AS level, COLUMNS('_t$') / 1000
        FROM assessment.survey_response WHERE {OF_FIT} AND converged ORDER BY area, level"""
    )
    if not rows:
        return None
    by_area = grouped(rows, "area")
    canvas, grid = grid_for(2 * len(by_area), 2, sharex=True, width_ratios=(5, 3))
    for left, right, (area, part) in zip(grid[::2], grid[1::2], by_area.items(), strict=True):
        level = values(part, "level")
        left.plot(level, values(part, "ceiling_t"), "o-", color=BLUE, label="Ceiling")
        left.plot(level, values(part, "largest_t"), "s--", color=ORANGE, label="By key diagnostic")
        right.plot(level, values(part, "survey_t"), ":", color=GREY, label="Survey")
        right.plot(level, values(part, "fitted_t"), "^-", color=INK, label="Fitted")
        amount_axis(left, "Catch (thousand t)")
        amount_axis(right, "Biomass (thousand t)")
        left.set(title=scaled_name(area), xlim=(0, None))
    canvas.supxlabel("Last survey (% of its estimate)", fontsize="medium")
    legend_above(canvas)
    caption = (
        "Last survey: the catch ceiling and the largest catch by the key diagnostic, at the split "
        f"“{words(rows[0]['split'])}”, from fits with the last survey scaled (left), and how "
        "closely those fits follow it (right). A gap marks a level with no answer."
    )
    return finish_check(canvas, fit, verdicts, caption)

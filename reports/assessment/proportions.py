"""The fit to proportions at length and at age, in the surveys and in the catch."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from ...store.tables import Row
from ..blocks import Figure
from ..figures import BLUE, finish, legend_above, panels
from ..source import Source, grouped
from .fit import BY_AREA, OF_FIT, Fit, area_name, index_name
from .plots import LENGTH_LABEL, draw_points, draw_residual_boxes, values

POOLED = "The classes at each end are pooled, as they are in the likelihood."


@dataclass(frozen=True)
class Sample:
    """One kind of composition: its table, its classes and where its fish came from."""

    measure: str  # length or age
    survey: str | None  # None for the catch
    catch_name: str = "Directed catch"

    @property
    def key(self) -> str:
        return "length_cm" if self.measure == "length" else "age"

    @property
    def label(self) -> str:
        return LENGTH_LABEL if self.measure == "length" else "Age (years)"

    @property
    def id(self) -> str:
        return f"{self.measure}-" + (f"survey-{self.survey}" if self.survey else "catch")

    @property
    def subject(self) -> str:
        source = index_name(self.survey) if self.survey else self.catch_name
        return f"{source}, proportions at {self.measure}"

    @property
    def rows_sql(self) -> str:
        return (
            f"FROM assessment.{self.measure}_fit "
            f"WHERE {OF_FIT} AND survey IS NOT DISTINCT FROM $survey"
        )


def context(db: Source, species: str, run: str) -> dict[str, Any] | None:
    fit = Fit(db, species, run)
    if not fit.is_by_length:
        return None
    samples = [
        Sample(measure, row["survey"], "Directed catch" if fit.has_bycatch else "Catch")
        for measure in ("length", "age")
        for row in fit.rows(
            f"SELECT DISTINCT survey FROM assessment.{measure}_fit WHERE {OF_FIT} ORDER BY survey"
        )
    ]
    lengths = [sample.survey for sample in samples if sample.measure == "length"]
    return {
        "figures": [
            draw(fit, sample) for sample in samples for draw in (_mean_figure, _residual_figure)
        ],
        "lacking": ["the surveys"] * (not any(lengths)) + ["the catch"] * (None not in lengths),
    }


def _mean_figure(fit: Fit, sample: Sample) -> Figure:
    # The empty grouping of quarter is the whole year; a survey's quarter is null already.
    rows = fit.rows(
        f"""SELECT DISTINCT area, quarter, {sample.key} AS class,
            avg(observed ORDER BY year, quarter) AS observed,
            avg(predicted ORDER BY year, quarter) AS predicted
        {sample.rows_sql} GROUP BY area, class, ROLLUP (quarter)
        ORDER BY {BY_AREA}, quarter NULLS FIRST, class""",
        survey=sample.survey,
    )
    cells, areas = grouped(rows, "area", "quarter"), list(grouped(rows, "area"))
    quarters = [None, *sorted({row["quarter"] for row in rows} - {None})]
    shape = (len(areas), len(quarters)) if len(quarters) > 1 else (1, len(areas))
    canvas, grid = panels(*shape, height_in=0.85 + 1.2 * shape[0], sharex=True, sharey=True)
    for axes, (area, quarter) in zip(grid, [(a, q) for a in areas for q in quarters], strict=True):
        cell = cells.get((area, quarter), [])
        draw_points(axes, values(cell, "class"), values(cell, "observed"), "Observed", size=2)
        axes.plot(values(cell, "class"), values(cell, "predicted"), color=BLUE, label="Predicted")
        axes.set_title(f"Quarter {quarter}" if quarter else area_name(area))
    grid[0].set_ylim(bottom=0)
    grid[0].xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    canvas.supxlabel(sample.label, fontsize="medium")
    canvas.supylabel("Proportion", fontsize="medium")
    legend_above(canvas)
    layout = ", for all quarters together (left) and for each" * (len(quarters) > 1)
    caption = f"{sample.subject}: means over the years{layout}."
    alt = f"{caption} Points are observed and lines predicted."
    return finish(
        canvas, f"mean-{sample.id}", f"{caption} {POOLED * (sample.measure == 'length')}", alt
    )


def _residual_figure(fit: Fit, sample: Sample) -> Figure:
    rows = fit.rows(
        f"""SELECT area, year + $offset + coalesce((quarter - 2.5) / 4, 0) AS time,
            {sample.key} AS class, standardised_residual {sample.rows_sql}
        ORDER BY {BY_AREA}, time, class""",
        offset=fit.year_offset(sample.survey),
        survey=sample.survey,
    )
    by_area: dict[str, list[Row]] = grouped(rows, "area")
    classes = np.unique(values(rows, "class"))
    cell = (1.0 if sample.survey else 0.25, min(np.diff(classes), default=1.0))
    shape = (1, len(by_area)) if sample.survey else (len(by_area), 1)
    height_in = 0.5 + shape[0] * (2.1 if sample.measure == "length" else 1.2)
    canvas, grid = panels(*shape, height_in=height_in, sharex=True, sharey=True)
    for axes, (area, part) in zip(grid, by_area.items(), strict=True):
        x, y, residual = (values(part, key) for key in ("time", "class", "standardised_residual"))
        draw_residual_boxes(axes, x, y, residual, cell)
        axes.set_title(area_name(area))
    grid[0].yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    canvas.supylabel(sample.label, fontsize="medium")
    legend_above(canvas)
    caption = (
        f"{sample.subject}: standardised residuals by {'fishing ' * (not sample.survey)}year. "
        "A box’s area follows the residual’s size up to 3; those under 0.25 are not drawn."
    )
    return finish(canvas, f"residuals-{sample.id}", caption, caption)

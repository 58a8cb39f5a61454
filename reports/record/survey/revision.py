"""Each survey that was revised, against its original."""

from typing import Any

from matplotlib.axes import Axes

from ....store.tables import Row
from ...blocks import Column, Figure, Table
from ...figures import amount_axis, finish, legend_above, panels, series_style
from ...source import Source, column, grouped
from ...text import words
from .layout import AREA_ORDER, area_label, survey_label

_OF_SURVEY = "survey = $survey AND year = $year AND species = $species"


def context(db: Source) -> dict[str, Any] | None:
    """The table and figures of each revised survey, if there is one."""
    surveys = db.rows(
        "SELECT DISTINCT survey, year, species FROM survey.revised_estimate ORDER BY ALL"
    )
    if not surveys:
        return None
    shown = [_survey(db, survey, position) for position, survey in enumerate(surveys)]
    methods = {revision["method"] for survey in shown for revision in survey["revisions"]}
    return {"surveys": shown, "methods": methods}


def _survey(db: Source, survey: Row, position: int) -> dict[str, Any]:
    name = f"{words(survey['species'])} in the {survey_label(survey['survey'])} survey"
    name += f" of {survey['year']}"
    revisions = db.rows(
        f"""SELECT r.*, e.biomass_ratio, e.numbers_ratio
        FROM (FROM setting.survey_revisions WHERE {_OF_SURVEY}) AS r
        JOIN survey.revised_estimate AS e ON e.revision = r.name
        -- A survey of one coast has no total.
        QUALIFY e.area = 'all' OR count(*) OVER (PARTITION BY name) = 1
        ORDER BY name""",
        survey,
    )
    return {
        "name": name,
        "revisions": revisions,
        "table": _table(db, survey, name, f"survey-revision-{position}"),
        "figure": _figure(db, survey, revisions, name, f"survey-revision-lengths-{position}"),
    }


def _table(db: Source, survey: Row, name: str, id: str) -> Table:
    rows = db.rows(
        f"""WITH revised AS (FROM survey.revised_estimate WHERE {_OF_SURVEY})
        SELECT *, coalesce(revision, 'Original') AS version, numbers / 1e9 AS billions FROM (
            SELECT area, revision, biomass_t, biomass_ratio, numbers, numbers_ratio FROM revised
            UNION ALL BY NAME
            SELECT DISTINCT area, original_biomass_t AS biomass_t, original_numbers AS numbers
            FROM revised
        ) ORDER BY area = 'all', {AREA_ORDER}, revision NULLS FIRST""",
        survey,
    )
    return Table(
        id,
        f"Original and revised estimates of {name}.",
        [
            Column("area", "Area"),
            Column("version", "Version"),
            Column("biomass_t", "Tonnes", 0, "Biomass"),
            Column("biomass_ratio", "Ratio to original", 2, "Biomass"),
            Column("billions", "Billions", 3, "Numbers"),
            Column("numbers_ratio", "Ratio to original", 2, "Numbers"),
        ],
        [row | {"area": area_label(row["area"]).capitalize()} for row in rows],
    )


def _figure(db: Source, survey: Row, revisions: list[Row], name: str, id: str) -> Figure | None:
    """For each area, a column of three panels: the two samples, their blend, and the result."""
    rows = db.rows(
        f"""SELECT revision, area, length_cm + length_step_cm / 2 AS midpoint_cm,
            survey_proportion, commercial_proportion, proportion,
            survey_proportion * original_numbers / 1e6 AS original_million,
            proportion * revised_numbers / 1e6 AS revised_million
        FROM survey.blended_length JOIN survey.revised_area USING (revision, area)
        JOIN survey.species USING (species)
        WHERE {_OF_SURVEY} ORDER BY {AREA_ORDER}, revision, length_cm""",
        survey,
    )
    if not rows:
        return None
    areas = grouped(rows, "area")
    canvas, grid = panels(3, len(areas), 5.2, sharex=True)
    for index, (area, classes) in enumerate(areas.items()):
        _draw_area(grid[index :: len(areas)], area_label(area).capitalize(), classes)
    legend_above(canvas, columns=3)
    return finish(
        canvas,
        id,
        f"Lengths of {name}: survey and commercial proportions (top, as in revision "
        f"{revisions[0]['name']}), their blend (middle), and numbers before and after (bottom).",
        "Survey, commercial, blended and revised length frequencies for each area.",
    )


def _draw_area(stack: list[Axes], title: str, classes: list[Row]) -> None:
    samples, blend, numbers = stack
    revisions = grouped(classes, "revision")
    first = next(iter(revisions.values()))
    _draw(samples, first, "survey_proportion", "Survey", 0)
    _draw(samples, first, "commercial_proportion", "Commercial", 1)
    _draw(blend, first, "proportion", "Blend", 2)
    _draw(numbers, first, "original_million", "Survey", 0)
    for index, (revision, rows) in enumerate(revisions.items()):
        _draw(numbers, rows, "revised_million", f"Revision {revision}", 3 + index)
    for axes, label in zip(stack, ("Proportion", "Proportion", "Millions"), strict=True):
        amount_axis(axes, label)
    samples.set_title(title)
    numbers.set_xlabel("Length (cm)")


def _draw(axes: Axes, rows: list[Row], key: str, label: str, index: int) -> None:
    lengths, values = column(rows, "midpoint_cm"), column(rows, key)
    axes.plot(lengths, values, drawstyle="steps-mid", label=label, **series_style(index))

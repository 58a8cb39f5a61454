"""Age-length keys, and proportions and weights at age in the surveys."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ....store.tables import Row
from ...blocks import Column, Figure, Table
from ...figures import BLUE, VERMILION, finish, legend_above
from ...source import Source, column, grouped
from ...text import number, words
from .layout import (
    AREA_ORDER,
    cell_key,
    panel_grid,
    side_by_side,
    stock_label,
    survey_label,
    years_by_source,
)

_USED = """
SELECT list(DISTINCT filled ORDER BY filled) AS fills,
    bool_or(sampled_from = 'november') AS scaled_weights,
    bool_or(sampled_from NOT IN ('november', 'catch')) AS curve_weights,
    bool_or(sampled_from = 'catch') AS catch
FROM survey.age_length_key"""
AGES_PER_TABLE = 6  # More ages than this are printed down the page, for the latest survey.


def context(db: Source) -> dict[str, Any] | None:
    """Nothing without any survey; one sentence without ages."""
    # A species that is keyed or indexed as one stock has only its total printed.
    rows = db.rows(
        f"""SELECT species, area, year, a.age, proportion, standard_error, fish_aged, source,
            mean_weight_g, if(weight_basis IN ('raised', 'mean'), 'light', NULL) AS shade,
            weight_basis, if(a.age = plus_age, a.age || '+', a.age::VARCHAR) AS label
        FROM survey.at_age AS a LEFT JOIN survey.species USING (species)
        QUALIFY bool_or(proportion IS NOT NULL OR weight_basis = 'key')
                OVER (PARTITION BY species, area, year)
            AND (area = 'all' OR (pooled_key OR recruit_index_area IS NOT NULL) IS NOT TRUE
                OR bool_and(area <> 'all') OVER (PARTITION BY species))
        ORDER BY species, {AREA_ORDER}, year, a.age"""
    )
    cutoffs = db.rows(
        "SELECT species, year, cutoff_cm, proportion AS share FROM survey.age1_share ORDER BY ALL"
    )
    keys = _key_figure(db)
    (used,) = db.rows(_USED)
    of_surveys = bool(rows or cutoffs or db.value("SELECT count(*) FROM survey.estimate"))
    if not (of_surveys or used["fills"]):
        return None
    return {
        "years": years_by_source(rows),
        "rules": db.rows(
            """FROM survey.species SEMI JOIN survey.key_estimate USING (species) ORDER BY species"""
        ),
        "keys": keys,
        "used": used,
        "has_means": any(row["weight_basis"] == "mean" for row in rows),
        "of_surveys": of_surveys,
        "tables": _tables(db, rows, cutoffs) + _tables_of_other_surveys(db),
    }


def _tables(db: Source, rows: list[Row], cutoffs: list[Row]) -> list[Table]:
    """Shares by cut-off stand beside their species' table for all areas, if it goes by year."""
    shares = grouped(cutoffs, "species")
    tables = []
    for (species, area), each in grouped(rows, "species", "area").items():
        if len(grouped(each, "age")) > AGES_PER_TABLE:
            tables.append(
                _latest_ages_table(
                    each, _aged_survey(db, species), f"{species}-{area}", "survey.at_age"
                )
            )
        else:
            tables.append(_age_table(db, each, shares.pop(species, []) if area == "all" else []))
    return tables + [_cutoff_table(db, each) for each in shares.values()]


def _aged_survey(db: Source, species: str) -> str:
    """Ready-made ages name no survey, so theirs is November's only if the species has one."""
    is_named = db.value(
        """SELECT count(*) FROM (
            SELECT survey, species FROM survey.estimate
            UNION SELECT survey, species FROM survey.length
        ) WHERE survey = 'november' AND species = ?""",
        [species],
    )
    return "the November survey" if is_named else "the survey"


def _tables_of_other_surveys(db: Source) -> list[Table]:
    """survey.at_age is November's alone. Any other survey shows its latest key's results."""
    rows = db.rows(
        """SELECT sampled_from, species, area, year, proportion, standard_error,
            curve_weight_g AS mean_weight_g, NULL AS shade,
            if(age = plus_age, age || '+', age::VARCHAR) AS label
        FROM survey.key_estimate JOIN survey.species USING (species)
        WHERE sampled_from NOT IN ('november', 'catch') AND area = 'all'
        ORDER BY sampled_from, species, year, age"""
    )
    return [
        _latest_ages_table(
            each, f"the {survey_label(survey)} survey", f"other-{position}", "survey.key_estimate"
        )
        for position, ((survey, _), each) in enumerate(
            grouped(rows, "sampled_from", "species").items()
        )
    ]


def _age_table(db: Source, rows: list[Row], cutoffs: list[Row]) -> Table:
    species, area = rows[0]["species"], rows[0]["area"]
    ages = dict(sorted({row["age"]: row["label"] for row in rows}.items()))
    shared = {row["age"] for row in rows if row["proportion"] is not None}
    columns = [Column("year", "Year")]
    columns += [
        Column(cell_key("proportion", age), ages[age], 3, "Proportion at age")
        for age in sorted(shared)
    ]
    columns += _cutoff_columns(cutoffs)
    columns += [
        Column(
            cell_key("mean_weight_g", age),
            label,
            3,
            "Weight at age (g)",
            shade_key=cell_key("shade", age),
        )
        for age, label in ages.items()
    ]
    if any(row["fish_aged"] for row in rows):
        columns.append(Column("fish_aged", "Otoliths", 0))
    years = {row["year"]: row for row in side_by_side(cutoffs, ("cutoff_cm",), ("share",))}
    otoliths = {row["year"]: row["fish_aged"] for row in rows if row["fish_aged"]}
    for row in side_by_side(rows, ("age",), ("proportion", "mean_weight_g", "shade")):
        years.setdefault(row["year"], {}).update(row, fish_aged=otoliths.get(row["year"]))
    return Table(
        f"survey-ages-{species}-{area}",
        f"{stock_label(species, area)}: proportions by number and mean weights at age in "
        f"{_aged_survey(db, species)}.",
        columns,
        [*(years[year] for year in sorted(years)), _means(db, rows[0])],
        _note(rows),
    )


def _means(db: Source, stock: Row) -> Row:
    means = db.rows(
        """SELECT age, fsum(mean_weight_g) / count(*) AS weight_g FROM survey.at_age
        WHERE species = ? AND area = ? AND weight_basis IN ('key', 'raised') GROUP BY age""",
        [stock["species"], stock["area"]],
    )
    weights = {cell_key("mean_weight_g", row["age"]): row["weight_g"] for row in means}
    return {"year": "Mean", "summary": True} | weights


def _note(rows: list[Row]) -> str:
    sentences = []
    if any(row["shade"] for row in rows):
        sentences.append(
            "A shaded weight was raised to that of a younger age or, with no fish of that age, "
            "is the mean over the years."
        )
    if errors := [row["standard_error"] for row in rows if row["standard_error"]]:
        sentences.append(f"No proportion has a standard error above {number(max(errors), 3)}.")
    return " ".join(sentences)


def _latest_ages_table(rows: list[Row], survey: str, name: str, table: str) -> Table:
    last = rows[-1]
    latest = grouped(rows, "year")[last["year"]]
    return Table(
        f"survey-ages-{name}",
        f"{stock_label(last['species'], last['area'])}: ages in {survey} "
        f"of {last['year']}. The table {table} holds every year.",
        [
            Column("label", "Age"),
            Column("proportion", "Proportion", 4),
            Column("standard_error", "Standard error", 4),
            Column("mean_weight_g", "Weight (g)", 1, shade_key="shade"),
        ],
        latest,
        _note(latest),
    )


def _cutoff_columns(rows: list[Row]) -> list[Column]:
    return [
        Column(cell_key("share", cutoff_cm), f"{cutoff_cm:g} cm", 3, "Age 1, as fish below")
        for cutoff_cm in sorted(grouped(rows, "cutoff_cm"))
    ]


def _cutoff_table(db: Source, rows: list[Row]) -> Table:
    species = rows[0]["species"]
    return Table(
        f"survey-age1-{species}",
        f"Share of {words(species)} at age 1 in {_aged_survey(db, species)}, by fixed lengths.",
        [Column("year", "Year"), *_cutoff_columns(rows)],
        side_by_side(rows, ("cutoff_cm",), ("share",)),
    )


def _key_figure(db: Source) -> Figure | None:
    rows = db.rows(
        """SELECT species, sampled_from, year, quarter, age, proportion, filled,
            length_cm + length_step_cm / 2 AS midpoint_cm
        FROM survey.age_length_key JOIN survey.species USING (species) WHERE area = 'all'
        QUALIFY rank() OVER (
            PARTITION BY species, sampled_from ORDER BY year DESC, quarter DESC
        ) = 1
        ORDER BY species, sampled_from DESC, length_cm, age"""
    )
    if not rows:
        return None
    keys = grouped(rows, "species", "sampled_from", "year", "quarter")
    canvas, grid = panel_grid(len(keys), 1.8)
    for axes, ((species, source, year, quarter), entries) in zip(grid, keys.items(), strict=True):
        _draw_key(axes, entries)
        when = (
            f"catch, quarter {quarter} of {year}" if quarter else f"{survey_label(source)} {year}"
        )
        axes.set_title(f"{words(species).capitalize()}: {when}")
    legend_above(canvas)
    return finish(
        canvas,
        "survey-keys",
        "The latest keys for all areas. A circle's area is the share of its length at that age.",
        "Circles on a grid of length and age, one panel for each key.",
    )


def _draw_key(axes: Axes, entries: list[Row]) -> None:
    read = [row for row in entries if not row["filled"]]
    filled = [row for row in entries if row["filled"]]
    for rows, label, face, edge in (
        (read, "From otoliths", BLUE, BLUE),
        (filled, "Filled", "none", VERMILION),
    ):
        if rows:
            axes.scatter(
                column(rows, "midpoint_cm"),
                column(rows, "age"),
                [30 * row["proportion"] for row in rows],
                facecolors=face,
                edgecolors=edge,
                linewidths=0.6,
                label=label,
            )
    axes.set(xlabel="Length (cm)", ylabel="Age")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.margins(y=0.1)

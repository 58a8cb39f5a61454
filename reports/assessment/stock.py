"""The stock's history: biomass, recruitment and exploitation."""

from typing import Any

from matplotlib.axes import Axes

from ...store.tables import Row
from ..blocks import Column, Figure, Table
from ..figures import BLUE, GREY, amount_axis, finish, legend_above, panels, series_style
from ..source import Source, grouped
from ..text import number, significant
from .fit import BY_AREA, OF_FIT, QUANTITIES, Fit, area_name, decimals_for
from .numbers import adult_biomass, numbers_table
from .plots import CUT_OFF, draw_series, draw_stems, fit_amount_axis, values


def context(db: Source, species: str, run: str) -> dict[str, Any]:
    fit = Fit(db, species, run)
    biomass, spawning = fit.components("biomass_t"), fit.components("spawning_biomass_t")
    subjects = {
        "biomass_t": f"Biomass of each component on 1 {fit.month}" * (len(biomass) > 1),
        "spawning_biomass_t": f"Spawning biomass on 1 {fit.month}" * (spawning != biomass),
        "recruits_billion": f"Recruits, by the {fit.month} in which they enter at age 0",
        "exploitation_rate": "Each fishing year’s catch as a share of the biomass at its start",
    }
    return {
        "all_mature": spawning == biomass,
        "figures": [
            series_figure(fit, quantity, by_area, quantity, subject)
            for quantity, subject in subjects.items()
            if subject and (by_area := fit.components(quantity))
        ],
        "stock_recruit": _stock_recruit_figure(fit),
        "numbers": numbers_table(fit),
        "fit": fit,
        "table": _table(fit, with_spawning=spawning != biomass),
    }


def series_figure(
    fit: Fit, quantity: str, by_area: dict[str, list[Row]], id: str, subject: str
) -> Figure:
    """One quantity by year, with a panel for each area."""
    shown = QUANTITIES[quantity]
    canvas, grid = panels(1, len(by_area), height_in=2.0)
    is_lacking = quantity == "biomass_t" and fit.lacks_last_recruits
    cut, described = [], []
    for axes, (area, rows) in zip(grid, by_area.items(), strict=True):
        if is_lacking and area == "all":
            _draw_with_adults(axes, rows, adult_biomass(fit), shown.per_unit)
            legend_above(canvas)
        else:
            draw_series(axes, rows)
        peak = max(rows, key=lambda row: row["estimate"])
        cut.append(fit_amount_axis(axes, shown.label, peak["estimate"]))
        axes.set_title(area_name(area) * (len(by_area) > 1))
        described.append(
            f"{area_name(area)}: highest at {significant(peak['estimate'])} in {peak['year']}, "
            f"and {significant(rows[-1]['estimate'])} in {rows[-1]['year']}."
        )
    lacking = "The last year lacks its recruits. " * is_lacking
    caption = f"{subject}: {fit.basis}. {lacking}{CUT_OFF * any(cut)}"
    return finish(canvas, id, caption, f"{shown.label} by year. {' '.join(described)}")


def _draw_with_adults(axes: Axes, rows: list[Row], adults: list[Row], per_unit: float) -> None:
    """The last year stands apart, as a line down to it would show a fall that did not happen."""
    draw_series(axes, rows[:-1], "All ages")
    years, tonnes = values(adults, "year"), values(adults, "estimate")
    axes.plot(years, tonnes / per_unit, label="Ages 1 and over, at the best fit", **series_style(1))
    year, estimate, lower, upper = (
        values(rows[-1:], key) for key in ("year", "estimate", "lower", "upper")
    )
    draw_stems(axes, year, lower, upper, color=BLUE, linewidth=1)
    axes.plot(year, estimate, "o", color=BLUE)


def _stock_recruit_figure(fit: Fit) -> Figure | None:
    quantity = "effective_spawning_biomass_t"
    if len(fit.components(quantity)) < 2:
        quantity = "spawning_biomass_t"
    pairs = fit.rows(
        f"""SELECT area, year, parents.estimate / $per_unit AS parents, young.estimate AS recruits
        FROM assessment.reported_series AS parents
        JOIN assessment.reported_series AS young USING (run, species, area, year)
        WHERE {OF_FIT} AND parents.quantity = $quantity AND young.quantity = 'recruits_billion'
        ORDER BY {BY_AREA}, year""",
        quantity=quantity,
        per_unit=QUANTITIES[quantity].per_unit,
    )
    if not (pairs := fit.dated(pairs)):
        return None
    by_area = grouped([row for row in pairs if row["area"] != "all"] or pairs, "area")
    canvas, grid = panels(1, len(by_area), height_in=2.4)
    for axes, (area, rows) in zip(grid, by_area.items(), strict=True):
        x, y = values(rows, "parents"), values(rows, "recruits")
        axes.plot(x, y, color=GREY, linewidth=0.4, marker="o", mfc=BLUE, mec=BLUE)
        axes.plot(x[-1], y[-1], marker="s", markersize=7, mfc="none", mec="black")
        best = y.argmax()
        axes.annotate(rows[best]["year"], (x[best], y[best]), (3, 2), textcoords="offset points")
        axes.margins(0.1)
        axes.set_xlim(left=0)
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
        axes.set_xlabel(QUANTITIES[quantity].label)
        amount_axis(axes, QUANTITIES["recruits_billion"].label)
        axes.set_title(area_name(area) * (len(by_area) > 1))
    subject = f"Recruits against the {QUANTITIES[quantity].name.lower()} of the same {fit.month}"
    caption = (
        f"{subject}, joined in order of time. The largest recruitment is labelled with its year, "
        f"and the latest ({pairs[-1]['year']}) is boxed. No curve links the two in the model."
    )
    return finish(canvas, "stock-recruit", caption, f"{subject}, one point for each year.")


def _table(fit: Fit, with_spawning: bool) -> Table:
    by_year: dict[int, Row] = {}
    columns = [Column("year", "Year")]
    listed = ["biomass_t", *["spawning_biomass_t"] * with_spawning, "recruits_billion"]
    for quantity in (*listed, "exploitation_rate"):
        by_area = fit.series(quantity) if quantity == "biomass_t" else fit.components(quantity)
        label, whole = QUANTITIES[quantity].label, "Total" if len(by_area) > 1 else "Estimate"
        largest = max((row["estimate"] for rows in by_area.values() for row in rows), default=0)
        decimals = 1 if quantity == "exploitation_rate" else decimals_for(largest)
        for area, rows in by_area.items():
            key, heading = f"{quantity} {area}", area_name(area) if area != "all" else whole
            columns.append(Column(key, heading, decimals, label))
            if (
                area == "all"
                and quantity in listed
                and any(row["lower"] is not None for row in rows)
            ):
                columns.append(Column(f"{key} interval", "95%", decimals, label))
            for row in rows:
                cells = by_year.setdefault(row["year"], {"year": row["year"]})
                cells |= {key: row["estimate"], f"{key} interval": _interval(row, decimals)}
    return Table(
        "series",
        f"The stock by year: {fit.basis}.",
        columns,
        [by_year[year] for year in sorted(by_year)],
        f"Biomass and recruits are those of 1 {fit.month}; exploitation is over the year "
        f"{'from' if fit.count_offset else 'to'} then. "
        f"{'The last biomass lacks its recruits. ' * fit.lacks_last_recruits}"
        "Every interval is in the table assessment.reported_series.",
    )


def _interval(row: Row, decimals: int) -> str | None:
    if row["lower"] is None or row["upper"] is None:
        return None
    return f"{number(row['lower'], decimals)}–{number(row['upper'], decimals)}"

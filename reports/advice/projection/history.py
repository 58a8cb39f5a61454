"""The fit's past as projections use it: the 2019 paper's Figures 3, 4 and C1 to C3."""

from ....store.tables import Row
from ... import figures
from ...blocks import Column, Figure, Table
from ...source import Source, column, grouped
from ...text import number, significant
from .common import (
    BASE_CASE,
    BASE_RUN,
    RUN_POSITIONS,
    Context,
    area_name,
    label,
    section,
    thousands,
)


@section
def context(db: Source, run: Row) -> Context:
    """None for projections stored before their history was."""
    estimates = db.rows(
        f"FROM advice.projection_estimate {RUN_POSITIONS} ORDER BY position, area DESC"
    )
    if not estimates:
        return None
    own = {row["area"]: row for row in estimates if row["position"] == 1}
    history = grouped(
        db.rows(
            f"""SELECT * REPLACE (year + {run["fit"].count_offset} AS year),
                effective_spawning_t / 1000 AS spawning_kt,
                lag(weight_coefficient) OVER by_year AS previous_coefficient,
                lag(weight_is_drawn) OVER by_year AS previous_is_drawn
            FROM advice.projection_history WHERE {BASE_RUN}
            WINDOW by_year AS (PARTITION BY area ORDER BY year) ORDER BY area DESC, year"""
        ),
        "area",
    )
    weights_vary = any(row["weight_autocorrelation"] is not None for row in own.values())
    return {
        "table": _estimates(estimates),
        "base": db.row(f"FROM advice.projection_case WHERE {BASE_CASE}"),
        "numbers": _numbers(db, run),
        "recruits": _recruits(history, own, run),
        "weights": [_weights(db, run), _coefficients(history, own, run)] if weights_vary else [],
    }


def _estimates(rows: list[Row]) -> Table:
    stick = "Hockey stick"
    columns = [
        Column("run", "Run"),
        Column("area", "Component"),
        Column("recruit_autocorrelation", "Recruits", 2, "Autocorrelation"),
        Column("weight_autocorrelation", "Weights", 2, "Autocorrelation"),
        Column("movement", "Movement", 2),
        Column("plateau_billion", "Plateau (billion)", 2, stick),
        Column("hinge_t", "Hinge (thousand t)", group=stick, format=thousands),
        Column("recruit_log_sd", "SD of logs", 2, stick),
    ]
    lines = [row | {"run": label(row["run"]), "area": area_name(row["area"])} for row in rows]
    caption = "Estimates from each run’s best fit. Autocorrelations are at a lag of one year."
    if any(row["movement"] is not None for row in rows):
        caption += " Movement is the mean share of 1-year-olds that went south in recent years."
    known = [each for each in columns if any(row[each.key] is not None for row in rows)]
    return Table("estimates", caption, known, lines)


def _numbers(db: Source, run: Row) -> Figure:
    rows = db.rows(
        f"FROM advice.projection_numbers {RUN_POSITIONS} ORDER BY area DESC, position, age"
    )
    areas = grouped(rows, "area")
    canvas, panels = figures.panels(1, len(areas), height_in=2.1)
    for axes, (area, own) in zip(panels, areas.items(), strict=True):
        runs = grouped(own, "run")
        width = 0.8 / len(runs)
        for index, (name, ages) in enumerate(runs.items()):
            axes.bar(
                [age - 0.4 + width * (index + 0.5) for age in column(ages, "age")],
                column(ages, "numbers_billion"),
                width,
                color=figures.series_style(index)["color"],
                hatch=figures.HATCHES[index % len(figures.HATCHES)],
                label=label(name),
            )
        axes.set(title=area_name(area), xlabel="Age", xticks=column(ages, "age"))
        figures.amount_axis(axes, "Billions")
    figures.legend_above(canvas)
    caption = (
        f"Numbers at age in {run['month']} {run['fit_count']} at each run’s best fit. The oldest "
        "age is a plus group."
    )
    return figures.finish(canvas, "numbers", caption, f"Bar charts. {caption}")


def _recruits(history: dict[str, list[Row]], estimates: dict[str, Row], run: Row) -> Figure:
    canvas, panels = figures.panels(2, len(history), height_in=3.5)
    for index, (area, years) in enumerate(history.items()):
        series, curve, fitted = panels[index], panels[index + len(history)], estimates[area]
        rows = [row for row in years if row["recruits_billion"] is not None]
        series.bar(column(rows, "year"), column(rows, "recruits_billion"), color=figures.SKY)
        correlation = number(fitted["recruit_autocorrelation"], 2)
        series.set_title(f"{area_name(area)}: autocorrelation {correlation}")
        figures.year_axis(series)
        for is_pulse, kept in grouped(rows, "is_pulse").items():
            points = column(kept, "spawning_kt"), column(kept, "recruits_billion")
            marker, name = ("x", "Pulse years, left out") if is_pulse else ("o", "Years fitted")
            curve.plot(*points, marker, color=figures.INK, label=name)
        if fitted["hinge_t"] is not None:
            corners = [0, fitted["hinge_t"] / 1000, max(column(rows, "spawning_kt"))]
            levels = [0, fitted["plateau_billion"], fitted["plateau_billion"]]
            curve.plot(corners, levels, "-", color=figures.ORANGE, label="Hockey stick")
        curve.set(xlabel=f"{label(run['biomass'])} (thousand t)", xlim=(0, None))
        for axes in (series, curve):
            figures.amount_axis(axes, "Recruits (billions)")
    figures.legend_above(canvas)
    caption = f"Recruits by the {run['month']} in which they entered, and against their parents."
    return figures.finish(canvas, "past-recruits", caption, f"Bars and scatter plots. {caption}")


def _weights(db: Source, run: Row) -> Figure:
    rows = db.rows(
        f"FROM advice.projection_weight WHERE {BASE_RUN} ORDER BY area DESC, year, length_cm"
    )
    areas = grouped(rows, "area")
    canvas, panels = figures.panels(1, len(areas), height_in=2.2)
    for axes, (area, own) in zip(panels, areas.items(), strict=True):
        for year, curve in grouped(run["fit"].dated(own), "year").items():
            is_last = year == run["fit_count"]
            axes.plot(
                column(curve, "length_cm"),
                column(curve, "weight_g"),
                "-",
                color=figures.INK if is_last else figures.SKY,
                linewidth=1.6 if is_last else 0.5,
                label=str(year) if is_last else "Earlier years",
            )
        axes.set(title=area_name(area), xlabel="Length (cm)")
        figures.amount_axis(axes, "Weight (g)")
    figures.legend_above(canvas)
    caption = f"Weight at length in each {run['month']} of the fit."
    return figures.finish(canvas, "past-weights", caption, f"Curves, one a year. {caption}")


def _coefficients(history: dict[str, list[Row]], estimates: dict[str, Row], run: Row) -> Figure:
    canvas, panels = figures.panels(2, len(history), height_in=3.6)
    for index, (area, rows) in enumerate(history.items()):
        series, lagged, fitted = panels[index], panels[index + len(history)], estimates[area]
        drawn = [row for row in rows if row["weight_is_drawn"]]
        series.plot(column(rows, "year"), column(rows, "weight_coefficient"), color=figures.GREY)
        points = column(drawn, "year"), column(drawn, "weight_coefficient")
        series.plot(*points, "o", color=figures.BLUE, label="Years drawn from")
        mean = fitted["mean_weight_coefficient"]
        if mean is not None:
            series.axhline(mean, color=figures.ORANGE, ls="--", lw=1, label="Their mean")
        series.set_title(f"{area_name(area)}: mean {significant(mean)}")
        figures.year_axis(series)
        figures.amount_axis(series, "Coefficient a")
        pairs = [row for row in drawn if row["previous_is_drawn"]]
        points = column(pairs, "previous_coefficient"), column(pairs, "weight_coefficient")
        lagged.plot(*points, "o", color=figures.BLUE)
        lagged.set(xlabel="a the year before", ylabel="Coefficient a")
        lagged.set_title(f"Autocorrelation {number(fitted['weight_autocorrelation'], 2)}")
        lagged.locator_params(nbins=5)
    figures.legend_above(canvas)
    caption = (
        "The coefficient a of weight = a × length^b, fitted to each year’s weights: by year "
        "above, and against that of the year before below."
    )
    return figures.finish(canvas, "coefficients", caption, f"Line and scatter plots. {caption}")

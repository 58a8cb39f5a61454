"""How the stock was projected, and from where."""

from ....store.tables import Row
from ... import figures
from ...blocks import Column, Figure, Table
from ...source import Source, column, grouped
from .common import BASE_CASE, BASE_RUN, Context, area_name, label, section


@section
def context(db: Source, run: Row) -> Context:
    """The baseline's assumptions, the variants on them, and the starting points."""
    variants = db.rows(
        """SELECT if(model = 'baseline', 'Sensitivity', 'Model') AS kind, run,
            if(model = 'baseline', sensitivity, model) AS name,
            if(model = 'baseline', sensitivity_description, model_description) AS description
        FROM advice.projection_case WHERE (model = 'baseline') <> (sensitivity = 'baseline')
        ORDER BY kind, position"""
    )
    table = Table(
        "variants",
        "Alternative models, and the sensitivities that are tried on every model.",
        [Column(key, label(key)) for key in ("kind", "name", "description", "run")],
        [row | {"name": label(row["name"])} for row in variants],
    )
    profiles = db.rows(
        """SELECT run, area, biomass_t / 1000 AS biomass_kt, density_per_t * 1000 AS density
        FROM advice.projection_profile
        QUALIFY density_per_t > max(density_per_t) OVER (PARTITION BY run, area) / 300
        ORDER BY area DESC, run, biomass_t"""
    )
    return {
        "base": db.row(f"FROM advice.projection_case WHERE {BASE_CASE}"),
        "holds_recruits": run["fit_year"] == run["start_year"]
        and db.value(f"SELECT min(age) = 0 FROM advice.projection_numbers WHERE {BASE_RUN}"),
        # A projection stored before its history was does not say.
        "weights_vary": db.value(
            f"""SELECT coalesce(bool_or(weight_autocorrelation IS NOT NULL), true)
            FROM advice.projection_estimate WHERE {BASE_RUN}"""
        ),
        "variants": table if variants else None,
        "profile": _profile(profiles, run) if profiles else None,
        "notes": db.values(
            "SELECT note FROM advice.projection_note WHERE NOT is_caution ORDER BY position"
        ),
    }


def _profile(rows: list[Row], run: Row) -> Figure:
    areas = grouped(rows, "area")
    runs = list(grouped(rows, "run"))
    canvas, panels = figures.panels(1, len(areas), height_in=1.9)
    for axes, (area, own) in zip(panels, areas.items(), strict=True):
        for name, curve in grouped(own, "run").items():
            style = figures.series_style(runs.index(name))
            axes.plot(
                column(curve, "biomass_kt"), column(curve, "density"), label=label(name), **style
            )
        axes.set(title=area_name(area), xlabel="Predicted survey biomass (thousand t)", yticks=[])
        axes.set_xlim(left=0)
        figures.amount_axis(axes, "Density")
    if len(runs) > 1:
        figures.legend_above(canvas)
    caption = (
        f"Likelihood profile of the biomass that the assessment predicts for a survey "
        f"in {run['month']} {run['fit_count']}, as the density that starting points are drawn from."
    )
    return figures.finish(canvas, "profile", caption, f"Density curves. {caption}")

"""Sampling coverage against its benchmark."""

from typing import Any

from matplotlib.ticker import PercentFormatter

from ....store.tables import Row
from ...blocks import Column, Figure, Table
from ...figures import GREY, finish, legend_above, panels, series_style, year_axis
from ...fishery import Fishery, fishery_of
from ...source import Source, column, grouped
from ...text import percent
from .shared import heading

_SAMPLERS = {"both": "All samples", "field": "Field stations", "observer": "Observers"}
_SUMMARY = """
SELECT species, fleet, samplers, sum(landings) AS landings, count(*) AS years,
    count(*) FILTER (round(landings_share, 12) >= $benchmark) AS years_met,
    fsum(landings_share * landings) / sum(landings) AS landings_share,
    fsum(tonnes_share * tonnes) / nullif(fsum(tonnes), 0) AS tonnes_share
FROM catch.coverage WHERE species IN $species::VARCHAR[] GROUP BY ALL ORDER BY ALL"""
_PANELS_ACROSS = 2


def coverage_blocks(db: Source, species: list[str]) -> dict[str, Any]:
    """A table over all years, a figure by year, and the counts that the text quotes."""
    benchmark = db.setting("catch.coverage_benchmark")
    summary = db.rows(_SUMMARY, {"benchmark": benchmark, "species": species})
    years = db.rows(
        """FROM catch.coverage WHERE species IN ?::VARCHAR[]
        ORDER BY species, fleet, samplers, year""",
        [species],
    )
    fishery = fishery_of(db)
    # With one source of samples, the other's zeros and their sum would say nothing.
    if not (has_both := db.value("SELECT count(DISTINCT origin) > 1 FROM catch.sample")):
        summary, years = ([r for r in rows if r["samplers"] == "both"] for rows in (summary, years))
    both = [row for row in summary if row["samplers"] == "both"]
    return {
        "table": _table(summary, benchmark, fishery),
        "figure": _figure(years, benchmark, fishery) if len(grouped(years, "year")) > 1 else None,
        "has_both": has_both,
        "years": sum(column(both, "years")),
        "years_met": sum(column(both, "years_met")),
    }


def _table(summary: list[Row], benchmark: float, fishery: Fishery) -> Table:
    rows = []
    for (species, fleet), parts in grouped(summary, "species", "fleet").items():
        row = {
            "fleet": f"{heading(species)}, {fishery.fleet(fleet)}",
            "landings": parts[0]["landings"],
        }
        for part in parts:
            row |= {
                f"{part['samplers']} {of}": part[f"{of}_share"] for of in ("landings", "tonnes")
            }
            if part["samplers"] == "both":
                row["met"] = f"{part['years_met']} of {part['years']}"
        rows.append(row)
    apart = {"field": "Field", "observer": "Observers"} if "field landings" in rows[0] else {}
    shares = [
        Column(f"{samplers} {of}", label, group=f"Share of {of}", format=percent)
        for of in ("landings", "tonnes")
        for samplers, label in (apart | {"both": "All samples"}).items()
    ]
    return Table(
        "catch-coverage",
        "Coverage over all years: what is allocated at step 0.",
        [
            Column("fleet", "Fleet"),
            Column("landings", "Landings", 0),
            *shares,
            Column("met", f"Years at {percent(benchmark)}", 0),
        ],
        rows,
    )


def _figure(rows: list[Row], benchmark: float, fishery: Fishery) -> Figure:
    fleets = grouped(rows, "species", "fleet")
    down = -(-len(fleets) // _PANELS_ACROSS)
    canvas, all_axes = panels(down, min(len(fleets), _PANELS_ACROSS), 0.6 + 1.5 * down)
    for axes in all_axes[len(fleets) :]:
        axes.set_visible(False)
    for axes, ((species, fleet), parts) in zip(all_axes, fleets.items(), strict=False):
        axes.axhline(benchmark, color=GREY, linewidth=0.7, linestyle="-", label="Benchmark")
        for index, (samplers, line) in enumerate(grouped(parts, "samplers").items()):
            axes.plot(
                column(line, "year"),
                column(line, "landings_share"),
                label=_SAMPLERS[samplers],
                **series_style(index, marker=len(line) < 10),
            )
        axes.set(title=f"{heading(species)}, {fishery.fleet(fleet)}", ylim=(-0.02, 1.02))
        axes.set_xlim(parts[0]["year"] - 1, parts[-1]["year"] + 1)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        year_axis(axes)
    legend_above(canvas)
    return finish(
        canvas,
        "catch-coverage-years",
        "The share of landings allocated at step 0, by fishing year.",
        "Coverage by year, against the benchmark.",
    )

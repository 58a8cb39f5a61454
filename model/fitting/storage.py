"""Moves a fit into the `assessment` tables, and its mode back out."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from ...store.errors import ModelError
from ...store.results import assessment as tables
from ...store.tables import fetch_rows
from ...store.trace import Trace
from .mode import Mode
from .parameters import Parameters
from .problem import Problem
from .uncertainty import interval, parameter_intervals, residuals, series_estimates

Columns = dict[str, Any]

# A free recruitment can absorb a mistyped catch or survey, leaving only such a residual to show it.
OUTLIER_SD = 4


def store_fit(trace: Trace, key: dict[str, str], problem: Problem, mode: Mode) -> None:
    """Write every table of one fit, under its `run` and `species`."""
    values = mode.values
    terms, notes = problem.terms(values), [*problem.notes, *_outliers(problem, mode)]
    contents = {
        tables.RUN.name: _run(problem, mode),
        tables.NOTE.name: {"position": np.arange(len(notes)), "note": notes},
        tables.PARAMETER.name: _parameters(problem.parameters, mode),
        tables.COVARIANCE.name: _covariance(mode),
        tables.SERIES.name: join_columns(_series(problem, mode)),
        tables.LIKELIHOOD.name: dict(
            zip(("term", "area", "value"), map(list, zip(*terms, strict=True)), strict=True)
        ),
        tables.OBSERVATION.name: join_columns(_observations(problem, mode)),
        tables.NUMBERS_AT_AGE.name: join_columns(_numbers_at_age(problem, mode)),
    }
    for table, columns in (contents | problem.tables(values)).items():
        trace.write(table, key, columns)


def load_mode(con: Connection, key: dict[str, str], parameters: Parameters) -> Mode:
    """The stored mode of a fit, whose parameters must still be the model's."""
    where = "WHERE run = $run AND species = $species"
    (run,) = fetch_rows(con, f"FROM assessment.run {where}", key)
    rows = fetch_rows(con, f"FROM assessment.parameter {where} ORDER BY position", key)
    if [row["parameter"] for row in rows] != parameters.names:
        raise ModelError(
            f"The fit {key['species']}/{key['run']} has other parameters than today's model. "
            "Run `agulhas fit` first."
        )
    covariance = None
    if run["positive_definite"]:
        cells = con.execute(f"FROM assessment.covariance {where}", key).fetchnumpy()
        first, second = cells["position"], cells["other_position"]
        covariance = np.zeros((len(rows), len(rows)))
        covariance[first, second] = covariance[second, first] = cells["covariance"]
    return Mode(
        values=np.array([row["estimate"] for row in rows]),
        gradient=np.array([row["gradient"] or 0.0 for row in rows]),
        on_bound=np.array([row["status"].endswith("_bound") for row in rows]),
        covariance=covariance,
        **{
            name: run[name]
            for name in ("objective", "max_gradient", "converged", "verdict", "evaluations")
        },
    )


def join_columns(parts: Iterable[Columns]) -> Columns:
    """Stack groups of rows, each given as arrays and scalars under the same names."""
    groups = [dict(zip(p, np.broadcast_arrays(*p.values()), strict=True)) for p in parts]
    names = groups[0] if groups else ()
    return {name: np.concatenate([group[name].ravel() for group in groups]) for name in names}


def _outliers(problem: Problem, mode: Mode) -> Iterator[str]:
    for index in problem.observations(mode.values):
        years = index.years + problem.calendar_offsets.get(index.index, 0)
        for year, size in zip(years, residuals(index) / index.sd, strict=True):
            if abs(size) > OUTLIER_SD:
                yield (
                    f"The {index.index} index of {year} ({index.area}) is {abs(size):.1f} SD "
                    f"{'above' if size > 0 else 'below'} the fit; check it and that year's catch."
                )


def _run(problem: Problem, mode: Mode) -> Columns:
    return {
        "converged": mode.converged,
        "objective": mode.objective,
        "max_gradient": mode.max_gradient,
        "positive_definite": mode.covariance is not None,
        "verdict": mode.verdict,
        "first_year": problem.first_year,
        "last_year": problem.last_year,
        "parameters_estimated": len(problem.parameters.free),
        "parameters_on_bound": int(mode.on_bound.sum()),
        "evaluations": mode.evaluations,
        "model": problem.kind,
    }


def _parameters(parameters: Parameters, mode: Mode) -> Columns:
    blocks, labels = zip(*parameters.elements, strict=True)
    fixed = np.array([reason is not None for reason in parameters.fixed_reasons])
    bound = np.where(mode.gradient > 0, "at_lower_bound", "at_upper_bound")
    errors, lower, upper = parameter_intervals(parameters, mode)
    return {
        "position": np.arange(len(parameters)),
        "parameter": parameters.names,
        "block": [block.name for block in blocks],
        "area": [label.area for label in labels],
        "year": [None if label.year is None else int(label.year) for label in labels],
        "detail": [label.detail for label in labels],
        "description": [block.description for block in blocks],
        "status": np.select([fixed, mode.on_bound], ["fixed", bound], "estimated"),
        "reason": parameters.fixed_reasons,
        "estimate": mode.values,
        "standard_error": errors,
        "lower": lower,
        "upper": upper,
        "lower_bound": np.where(np.isfinite(parameters.lower), parameters.lower, np.nan),
        "upper_bound": np.where(np.isfinite(parameters.upper), parameters.upper, np.nan),
        "prior": [
            None if is_fixed else str(block.prior or "flat")
            for block, is_fixed in zip(blocks, fixed, strict=True)
        ],
        "gradient": np.where(fixed, np.nan, mode.gradient),
    }


def _covariance(mode: Mode) -> Columns:
    if mode.covariance is None:
        return {}
    first, second = np.nonzero(np.triu(mode.covariance))
    cells = mode.covariance[first, second]
    return {"position": first, "other_position": second, "covariance": cells}


def _series(problem: Problem, mode: Mode) -> Iterator[Columns]:
    for series, errors, lower, upper in series_estimates(problem, mode):
        yield {
            "area": series.area,
            "year": series.years,
            "quantity": series.quantity,
            "estimate": series.values,
            "standard_error": errors,
            "lower": lower,
            "upper": upper,
        }


def _observations(problem: Problem, mode: Mode) -> Iterator[Columns]:
    for index in problem.observations(mode.values):
        residual = residuals(index)
        lower, upper = interval(index.observed, index.sd, index.scale)
        yield {
            "index_name": index.index,
            "area": index.area,
            "year": index.years,
            "unit": index.unit,
            "observed": index.observed,
            "predicted": index.predicted,
            "scale": index.scale,
            "sd": index.sd,
            "observed_lower": lower,
            "observed_upper": upper,
            "residual": residual,
            "standardised_residual": residual / index.sd,
        }


def _numbers_at_age(problem: Problem, mode: Mode) -> Iterator[Columns]:
    for stock in problem.numbers_at_age(mode.values):
        # The recruits of the last November may not be estimated.
        years, ages = np.nonzero(~np.isnan(stock.numbers_billion))
        yield {
            "area": stock.area,
            "year": stock.years[years],
            "age": stock.ages[ages],
            "numbers_billion": stock.numbers_billion[years, ages],
            "mean_weight_g": stock.mean_weight_g[years, ages],
        }

"""The rows of the sardine model's own result tables, and its faults."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...store.results import sardine as tables
from ...store.results.assessment import PREDATION_AT_AGE
from ..fitting.storage import Columns, join_columns
from ..predation import predation_at_age
from .data import ALL_AREAS, TONNES_PER_UNIT, class_edges, selectivity_periods
from .kernels.common import QUARTERS, Array
from .kernels.dynamics import WEST
from .kernels.likelihood import Compositions
from .read_surveys import aged_survey
from .samples import survey_samples, weight_cells
from .solution import Solution

# A catch may fall this far short, in the bend of a share towards its limit, before it is a fault.
LARGEST_SHORTFALL = 0.005
QUARTER_NUMBERS = np.arange(1, QUARTERS + 1)


def detail_tables(solution: Solution) -> dict[str, Columns]:
    """Columns by table name."""
    parts = {
        tables.MODELLED_CATCH: _modelled_catch,
        tables.SELECTIVITY: _selectivity,
        tables.LENGTH_FIT: _length_fits,
        tables.AGE_FIT: _age_fits,
        tables.WEIGHT_FIT: _weight_fits,
        tables.PREVALENCE_FIT: _prevalence,
        tables.LENGTH_AT_AGE: _length_at_age,
        tables.MOVEMENT: _movement,
        PREDATION_AT_AGE: _predation,
    }
    joined = {table.name: join_columns(part(solution)) for table, part in parts.items()}
    # Columns that mix None with values are object arrays, which Polars cannot type.
    return {
        name: {key: v.tolist() if v.dtype == object else v for key, v in columns.items()}
        for name, columns in joined.items()
    }


def unyielded(solution: Solution, above_surveys: Array) -> Array:
    """[component, year, quarter] whether the stock could not yield its catch.

    The fit either fell short of the catch, or let the penalty lift the stock above its surveys.
    """
    data, work = solution.data, solution.work
    directed = np.where(
        np.isnan(data.directed_billion),
        solution.directed_t() / TONNES_PER_UNIT,
        solution.directed_billion.sum(axis=3),
    )
    kept = 1 - LARGEST_SHORTFALL
    short = directed < kept * work.fishing.directed
    short |= solution.bycatch_t() < kept * TONNES_PER_UNIT * work.fishing.bycatch_kt
    short |= (solution.bycatch_billion[..., :2] < kept * work.fishing.bycatch_billion).any(axis=3)
    share = np.maximum(work.fishing.directed_share, work.fishing.bycatch_share).max(axis=3)
    return short | (share > work.fishing.limit.penalty_from) & above_surveys[..., None]


def catch_faults(solution: Solution, above_surveys: Array | None = None) -> Iterator[str]:
    """A sentence for each component whose stock could not yield its catch."""
    data = solution.data
    above_surveys = data.catch_above_surveys() if above_surveys is None else above_surveys
    for area, cells in zip(data.areas, unyielded(solution, above_surveys), strict=True):
        if cells.any():
            listed = ", ".join(f"{data.years[y]} quarter {q + 1}" for y, q in np.argwhere(cells))
            stock = "the stock" if area == ALL_AREAS else f"the {area} component"
            yield f"The catch is more than {stock} can yield in {listed}; check it and the surveys."


def _areas(solution: Solution, trailing_axes: int) -> Array:
    return np.array(solution.data.areas).reshape(-1, *[1] * trailing_axes)


def _modelled_catch(solution: Solution) -> Iterator[Columns]:
    data, fishing = solution.data, solution.work.fishing
    fisheries = {
        "directed": (data.directed_billion, solution.directed_billion, solution.directed_t()),
        "anchovy_bycatch": (
            data.bycatch_billion[..., 0],
            solution.bycatch_billion,
            solution.bycatch_t(),
        ),
    }
    for name, (given, numbers, tonnes) in fisheries.items():
        directed = name == "directed"
        share = (fishing.directed_share if directed else fishing.bycatch_share).max(axis=3)
        yield {
            "area": _areas(solution, 2),
            "year": data.years[:, None],
            "quarter": QUARTER_NUMBERS,
            "fishery": name,
            "given_in": np.where(np.isnan(given), "tonnes", "numbers"),
            "numbers_billion": numbers.sum(axis=3),
            "tonnes": tonnes,
            "undersized_billion": data.undersized_billion * directed,
            "largest_share": share,
            "penalised": share > fishing.limit.penalty_from,
        }


def _selectivity(solution: Solution) -> Iterator[Columns]:
    data, edges = solution.data, class_edges(solution.model)
    starts = np.array(selectivity_periods(solution.model, data))
    yield {
        "gear": "catch",
        "area": _areas(solution, 3),
        "from_year": starts[:, None, None],
        "to_year": np.append(starts[1:] - 1, data.years[-1])[:, None, None],
        "quarter": QUARTER_NUMBERS[:, None],
        "length_cm": edges,
        "selectivity": solution.fishery_selectivity(),
    }
    for component in np.unique(solution.work.survey_lengths.place[:, 0]):
        yield {
            "gear": "survey",
            "area": data.areas[component],
            "from_year": data.years[0],
            "to_year": data.years[-1],
            "quarter": None,
            "length_cm": edges,
            "selectivity": solution.work.trawl[component, : len(edges)],
        }


def _proportions(
    solution: Solution, samples: Compositions, labels: list[tuple[Any, ...]], classes: Columns
) -> Iterator[Columns]:
    """`labels` gives each sample's survey, year and quarter; `classes` names the last axis."""
    fitted, areas = np.flatnonzero(samples.fitted), (*solution.data.areas, ALL_AREAS)
    for sample, (survey, year, quarter) in enumerate(labels):
        pool = samples.place[sample, 0]
        root, predicted = samples.root_observed[sample, fitted], samples.predicted[sample, fitted]
        sd = np.sqrt(samples.variance[pool] / samples.precision[sample])
        predicted = np.maximum(predicted, 0)
        yield {
            "source": "survey" if survey else "catch",
            "survey": survey,
            "area": areas[pool],
            "year": year,
            "quarter": quarter,
            **{name: values[fitted] for name, values in classes.items()},
            "observed": root**2,
            "predicted": predicted,
            "sd": sd,
            "standardised_residual": (root - np.sqrt(predicted)) / sd,
        }


def _catch_labels(solution: Solution, samples: Compositions) -> list[tuple[Any, ...]]:
    return [(None, solution.data.years[y], q + 1) for _, y, q in samples.place.tolist()]


def _length_fits(solution: Solution) -> Iterator[Columns]:
    data, work, classes = solution.data, solution.work, {"length_cm": class_edges(solution.model)}
    labels = [(name, data.novembers[november], None) for name, _, november in survey_samples(data)]
    yield from _proportions(solution, work.survey_lengths, labels, classes)
    catch_labels = _catch_labels(solution, work.catch_lengths)
    yield from _proportions(solution, work.catch_lengths, catch_labels, classes)


def _age_fits(solution: Solution) -> Iterator[Columns]:
    data, work = solution.data, solution.work
    classes, name = {"age": np.arange(solution.model.plus_age + 1)}, aged_survey(solution.model)
    labels = [(name, year, None) for year in data.novembers[work.survey_ages.place[:, 1]]]
    yield from _proportions(solution, work.survey_ages, labels, classes)
    catch_labels = _catch_labels(solution, work.catch_ages)
    yield from _proportions(solution, work.catch_ages, catch_labels, classes)


def _weight_fits(solution: Solution) -> Iterator[Columns]:
    data, weights = solution.data, solution.work.weights
    if cells := weight_cells(data):
        surveys, component, november, age = map(np.array, zip(*cells, strict=True))
        sd = np.sqrt(weights.variance)
        yield {
            "survey": surveys,
            "area": _areas(solution, 0)[component],
            "year": data.novembers[november],
            "age": age,
            "observed_g": np.exp(weights.log_observed),
            "predicted_g": np.exp(weights.log_predicted),
            "sd": sd,
            "standardised_residual": (weights.log_observed - weights.log_predicted) / sd,
        }


def _prevalence(solution: Solution) -> Iterator[Columns]:
    data, counts = solution.data, solution.work.prevalence
    component, november, length = np.nonzero(data.examined)
    yield {
        "area": _areas(solution, 0)[component],
        "year": data.novembers[november],
        "length_cm": class_edges(solution.model)[length],
        "examined": counts.examined.astype(int),
        "infected": counts.infected.astype(int),
        "predicted": counts.predicted,
    }


def _length_at_age(solution: Solution) -> Iterator[Columns]:
    growth, edges = solution.work.growth, class_edges(solution.model)
    yield {
        "area": _areas(solution, 3),
        "year": solution.data.years[-1],
        "quarter": np.arange(1 + QUARTERS)[:, None, None],
        "age": np.arange(solution.model.plus_age + 1)[:, None],
        "length_cm": edges,
        "proportion": growth.key[:, growth.row[-2], : 1 + QUARTERS, :, : len(edges)].clip(0),
    }


def _predation(solution: Solution) -> Iterator[Columns]:
    yield predation_at_age(solution.data.areas, solution.data.years, *solution.natural_deaths())


def _movement(solution: Solution) -> Iterator[Columns]:
    if len(solution.data.areas) > 1:
        share, moved = solution.movement()
        yield {
            "year": solution.data.years[:, None],
            "age": np.arange(1, solution.model.plus_age + 1),
            "share": share[:, 1:],
            "numbers_billion": moved[:, 1:],
            "biomass_t": TONNES_PER_UNIT * (moved * solution.weight_at_age_g[WEST, 1:])[:, 1:],
        }

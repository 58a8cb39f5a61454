"""From replicates to a CV, or to the reason that there is none."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from ...store.results.bootstrap import LENGTH_PRECISION
from ...store.tables import Table
from .precision import LengthPrecision
from .resample import Bootstrap
from .tables import Totals, read_design, read_quarters, read_totals

# Below this share, the variance that lone samples hide is not worth a note.
_NOTED_LONE_SHARE = 0.1


def sampling_cvs(
    con: Connection, species: str, replicates: int, seed: int
) -> Iterator[tuple[Table, dict[str, Any]]]:
    """Each result table's columns for one species, which has a random stream of its own."""
    design = read_design(con, species)
    wanted = read_totals(con, species, design)
    bootstrap = Bootstrap(design)
    squares = [np.zeros(totals.classes.shape[0]) for totals in wanted]
    precision = LengthPrecision(design, bootstrap, read_quarters(con, species, design))
    rng = np.random.default_rng([seed, *species.encode()])
    for deviations in bootstrap.deviations(replicates, rng):
        precision.add(deviations)
        for totals, total_square in zip(wanted, squares, strict=True):
            total_square += ((totals.classes @ deviations) ** 2).sum(axis=1)
    for totals, total_square in zip(wanted, squares, strict=True):
        yield totals.table, _columns(bootstrap, totals, np.sqrt(total_square / replicates))
    yield LENGTH_PRECISION, precision.columns(replicates)


def _sample_counts(bootstrap: Bootstrap, totals: Totals) -> np.ndarray:
    frequencies = totals.frequencies
    if np.all(np.diff(frequencies.indptr) == 1):
        # The product below would repeat a frequency's samples for each of its lengths.
        return np.diff(bootstrap.factors.indptr)[frequencies.indices]
    return np.diff((frequencies @ bootstrap.factors).tocsr().indptr)


def _columns(bootstrap: Bootstrap, totals: Totals, error: np.ndarray) -> dict[str, Any]:
    numbers = totals.classes @ bootstrap.numbers
    landed = numbers > 0
    numbers, samples = numbers[landed], _sample_counts(bootstrap, totals)[landed]
    lone_share = np.minimum((totals.classes @ bootstrap.lone_numbers)[landed] / numbers, 1)
    one_sample, all_lone = samples == 1, np.isclose(lone_share, 1, rtol=1e-9)
    note = np.full(len(numbers), None, dtype=object)
    note[lone_share >= _NOTED_LONE_SHARE] = "too low: part rests on samples with none to compare"
    note[all_lone] = "rests on single samples with none to compare"
    note[one_sample] = "rests on one sample"
    return {
        **{name: label[landed].tolist() for name, label in totals.labels.items()},
        "numbers": numbers,
        "cv": np.where(one_sample | all_lone, np.nan, error[landed] / numbers),
        "samples": samples,
        "lone_share": lone_share,
        "note": note.tolist(),
    }

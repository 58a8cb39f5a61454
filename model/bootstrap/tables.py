"""One species' samples, allocation and wanted totals, from tables to arrays."""

from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyConnection as Connection
from scipy.sparse import csr_array

from ...store.results.bootstrap import AT_AGE_CV, LENGTH_CV, MONTHLY_AGE_CV
from ...store.tables import Table
from .resample import Design

# Numbers everything from zero, in an order that does not depend on the order of any input.
_NUMBERED = """
WITH samples AS (
    SELECT *, row_number() OVER (ORDER BY sample_no) - 1 AS sample_index,
        dense_rank() OVER (ORDER BY month_start, kind, target, coast, segment) - 1 AS peer_group
    FROM catch.sample WHERE species = $species AND exclusion IS NULL
), fish AS (
    SELECT sample_index, length_cm, count
    FROM catch.measurement JOIN samples USING (origin, sample_id, species) WHERE count > 0
), lengths AS (
    SELECT length_cm, row_number() OVER (ORDER BY length_cm) - 1 AS length_index
    FROM fish GROUP BY length_cm
), members AS (
    SELECT pool_id, dense_rank() OVER (ORDER BY pool_id) - 1 AS pool_index, sample_index
    FROM catch.pool_cell JOIN catch.cell_sample USING (cell_id) JOIN samples USING (sample_no)
), frequencies AS (
    SELECT species, fleet, coast, area, year, month,
        row_number() OVER (ORDER BY fleet, coast, year, month) - 1 AS frequency_index
    FROM catch.raising_factor WHERE species = $species
    GROUP BY species, fleet, coast, area, year, month
), classes AS (
    SELECT *, frequency_index * (SELECT count(*) FROM lengths) + length_index AS class_index
    FROM frequencies CROSS JOIN lengths
)
"""
_SAMPLES = "SELECT mass_g, peer_group FROM samples ORDER BY sample_index"
_COUNTS = "SELECT count, sample_index, length_index FROM fish JOIN lengths USING (length_cm)"
_MEMBERS = "SELECT 1 AS one, pool_index, sample_index FROM members"
_LANDED = """
SELECT tonnes * share * 1e6 AS grams, frequency_index, pool_index
FROM catch.pool_tonnes AS landed
JOIN frequencies USING (species, fleet, coast, year, month)
JOIN catch.pool_share AS shares ON landed.pool_id = shares.pool_id
JOIN (SELECT DISTINCT pool_id, pool_index FROM members) AS pools
    ON shares.sampled_pool_id = pools.pool_id
WHERE tonnes > 0 ORDER BY ALL
"""
# A replicate can put fish in a class that the estimate leaves empty, so every class needs an area.
_AGED = """, aged AS (
    SELECT class_index, frequency_index, classes.species, classes.year, classes.month,
        classes.year + year_offset AS fishing_year,
        (classes.length_cm >= cutoff_cm)::INTEGER AS age,
        [coalesce(used.area, min(used.area) OVER same_age, classes.area), 'all'] AS areas
    FROM classes
    JOIN catch.cutoff USING (species, year, month)
    JOIN catch.calendar USING (month)
    LEFT JOIN catch.model_length AS used
        ON classes.species = used.species AND classes.area = used.landed_area
        AND classes.fleet = used.landed_fleet AND classes.year = used.year
        AND classes.month = used.month AND classes.length_cm = used.length_cm
        AND used.source = 'derived'
    WINDOW same_age AS (PARTITION BY frequency_index, classes.length_cm >= cutoff_cm)
)
"""
_TOTALS = {
    LENGTH_CV: """SELECT fleet, coast, year, month, length_cm, class_index, frequency_index
        FROM classes SEMI JOIN catch.raised_length
        USING (species, fleet, coast, year, month, length_cm)""",
    MONTHLY_AGE_CV: f"""{_AGED}
        SELECT unnest(areas) AS area, year, month, age, class_index, frequency_index FROM aged""",
    AT_AGE_CV: f"""{_AGED}
        SELECT unnest(areas) AS area, fishing_year AS year, age, class_index, frequency_index
        FROM aged ANTI JOIN catch.incomplete_month USING (species, fishing_year)""",
}
# The rule of catch.model_length, which has no row for a class that only a replicate fills.
_SIZED = """, sized AS (
    SELECT length_cm, length_index,
        (round(length_cm * total_length_ratio, 6) < small_total_length_cm) IS NOT TRUE AS is_large
    FROM lengths CROSS JOIN setting.catch LEFT JOIN input.species ON species = $species
)
"""
_IS_LARGE = f"{_SIZED} SELECT is_large FROM sized ORDER BY length_index"
# The fleets of catch.length_proportion. A `time` counts quarters, so that neighbours differ by 1.
_QUARTERS = f"""{_SIZED}, fitted AS (
    SELECT unnest([area, 'all']) AS area, 4 * (year + year_offset) + quarter - 1 AS time,
        frequency_index,
        (frequencies.species = juvenile_species AND fleet <> 'directed'
            AND year + year_offset >= size_fleets_from_year) IS TRUE AS by_size
    FROM frequencies JOIN catch.calendar USING (month) CROSS JOIN setting.catch
    WHERE by_size OR fleet <> 'anchovy_bycatch'
), with_large_fish AS (
    SELECT frequency_index
    FROM catch.raised_length JOIN frequencies USING (species, fleet, coast, year, month)
    JOIN sized USING (length_cm) WHERE is_large AND numbers > 0
)
FROM fitted SEMI JOIN (
    FROM fitted WHERE NOT by_size OR frequency_index IN (FROM with_large_fish)
) USING (area, time) ORDER BY ALL"""
_SAMPLE_TIMES = """SELECT 4 * (year(month_start) + year_offset) + quarter - 1 AS time
FROM samples JOIN catch.calendar ON month = month(month_start) ORDER BY sample_index"""


@dataclass(frozen=True)
class Quarters:
    """Each area's quarters, in order. A time is four times the fishing year, plus 0 to 3."""

    area: np.ndarray
    time: np.ndarray
    frequencies: csr_array
    """One where a quarter includes all of a frequency [quarter, frequency]."""
    large_of: csr_array
    """One where it includes only the large fish, as bycatch is regrouped [quarter, frequency]."""
    is_large: np.ndarray
    """[length]"""
    sample_time: np.ndarray
    """[sample]"""


@dataclass(frozen=True)
class Totals:
    """The rows of one result table, as sums of classes."""

    table: Table
    labels: dict[str, np.ndarray]
    classes: csr_array
    """One where a row includes a class [row, class]."""
    frequencies: csr_array
    """Not zero where a row draws on a frequency [row, frequency]."""


def _fetch(con: Connection, query: str, species: str) -> dict[str, np.ndarray]:
    columns = con.execute(_NUMBERED + query, {"species": species}).fetchnumpy()
    return {name: np.asarray(values) for name, values in columns.items()}


def _matrix(con: Connection, query: str, species: str, columns: int | None = None) -> csr_array:
    values, row, column = _fetch(con, query, species).values()
    shape = row.max() + 1, columns or column.max() + 1
    return csr_array((values.astype(float), (row, column)), shape=shape)


def read_design(con: Connection, species: str) -> Design:
    """The samples and the allocation."""
    samples = _fetch(con, _SAMPLES, species)
    members = _matrix(con, _MEMBERS, species, len(samples["mass_g"]))
    return Design(
        counts=_matrix(con, _COUNTS, species),
        mass_g=samples["mass_g"],
        peer_group=samples["peer_group"],
        members=members,
        landed_g=_matrix(con, _LANDED, species, members.shape[0]),
    )


def _starts_of_rows(*labels: np.ndarray) -> np.ndarray:
    """Where sorted labels change."""
    starts = np.ones(len(labels[0]), dtype=bool)
    starts[1:] = np.any([label[1:] != label[:-1] for label in labels], axis=0)
    return starts


def read_quarters(con: Connection, species: str, design: Design) -> Quarters:
    """The quarters whose proportions at length the assessment fits."""
    area, time, frequency, by_size = _fetch(con, _QUARTERS, species).values()
    starts = _starts_of_rows(area, time)
    row, shape = np.cumsum(starts) - 1, (int(starts.sum()), design.landed_g.shape[0])
    whole, large_of = (
        csr_array((np.ones(chosen.sum()), (row[chosen], frequency[chosen])), shape=shape)
        for chosen in (~by_size, by_size)
    )
    is_large = _fetch(con, _IS_LARGE, species)["is_large"]
    sample_time = _fetch(con, _SAMPLE_TIMES, species)["time"]
    return Quarters(area[starts], time[starts], whole, large_of, is_large, sample_time)


def read_totals(con: Connection, species: str, design: Design) -> list[Totals]:
    """What each result table wants summed."""
    frequencies, lengths = design.landed_g.shape[0], design.counts.shape[1]
    totals = []
    for table, query in _TOTALS.items():
        labels = _fetch(con, f"{query} ORDER BY ALL", species)
        classes, frequency = labels.pop("class_index"), labels.pop("frequency_index")
        starts = _starts_of_rows(*labels.values())
        row, rows, ones = np.cumsum(starts) - 1, int(starts.sum()), np.ones(len(classes))
        totals.append(
            Totals(
                table,
                {name: label[starts] for name, label in labels.items()},
                csr_array((ones, (row, classes)), shape=(rows, frequencies * lengths)),
                csr_array((ones, (row, frequency)), shape=(rows, frequencies)),
            )
        )
    return totals

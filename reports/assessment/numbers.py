"""Numbers of fish at the best fit, and the biomass by which the last year can be judged."""

from ...store.tables import Row
from ..blocks import Column, Table
from ..source import column, grouped
from .fit import OF_FIT, Fit, decimals_for

_AT_AGE = f"""
SELECT year, age, fsum(numbers_billion) AS billions,
    fsum(fsum(numbers_billion)) OVER (PARTITION BY year) AS total
FROM assessment.numbers_at_age JOIN assessment.run USING (run, species)
WHERE {OF_FIT} AND year >= first_year GROUP BY year, age ORDER BY year, age"""
_ADULTS = f"""
SELECT year, 1000 * fsum(numbers_billion * mean_weight_g) AS estimate
FROM assessment.numbers_at_age JOIN assessment.run USING (run, species)
WHERE {OF_FIT} AND age > 0 AND year >= first_year GROUP BY year"""
_WHOLE = f"""
SELECT year, estimate FROM assessment.{{table}}
WHERE {OF_FIT} AND quantity = 'biomass_t' AND area = 'all'"""
_STANDING = """
SELECT min(year) AS first_year, max(year) AS year, max(estimate) AS peak,
    arg_max(year, (estimate, year)) AS peak_year,
    arg_max(estimate, year) / nullif(max(estimate), 0) AS of_peak,
    arg_max(estimate, year) / nullif(median(estimate), 0) AS of_median
FROM ({series})"""


def standing(fit: Fit, table: str = "reported_series") -> Row:
    """The last biomass against the earlier ones: all without recruits, if the last has none."""
    series = _ADULTS if fit.lacks_last_recruits else _WHOLE.format(table=table)
    (row,) = fit.rows(_STANDING.format(series=series))
    return row | {key: row[key] + fit.count_offset for key in ("first_year", "year", "peak_year")}


def adult_biomass(fit: Fit) -> list[Row]:
    """Tonnes at ages 1 and over in the whole stock, by year."""
    return fit.dated(fit.rows(f"{_ADULTS} ORDER BY year"))


def numbers_at_age(fit: Fit) -> list[Row]:
    """The whole stock by year and age, with each year's total."""
    return fit.dated(fit.rows(_AT_AGE))


def numbers_table(fit: Fit) -> Table:
    """Every age, and their sum."""
    rows = numbers_at_age(fit)
    ages = sorted(set(column(rows, "age")))
    unit, factor = ("billions", 1) if max(column(rows, "total")) >= 1 else ("millions", 1000)
    years = [
        {"year": year, "total": factor * own[0]["total"]}
        | {str(row["age"]): row["billions"] and factor * row["billions"] for row in own}
        for year, own in grouped(rows, "year").items()
    ]
    decimals = decimals_for(max(column(years, "total"))) + 2
    return Table(
        "numbers-at-age",
        f"Fish in the whole stock on 1 {fit.month}, in {unit}, at the best fit.",
        [
            Column("year", "Year"),
            *(Column(str(a), f"{a}{'+' * (a == ages[-1])}", decimals, "Age") for a in ages),
            Column("total", "Total", decimals),
        ],
        years,
        "The last year’s recruits are not estimated, so its total leaves them out."
        * (years[-1].get("0") is None),
    )

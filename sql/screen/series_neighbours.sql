-- Each figure of a series beside those of the three years before it; the first years borrow
-- later ones. Looking back makes a change of unit show where it starts.
-- grain: quantity, species, part, year
WITH ranked AS (
    SELECT
        *,
        count_if(value > 0) OVER (
            PARTITION BY quantity, species, part ORDER BY year ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ) AS earlier,
        max(value) FILTER (part = '') OVER (PARTITION BY quantity, species, year) AS whole
    FROM screen.series
),

compared AS (
    SELECT
        own.quantity, own.species, own.part, own.year,
        exp(median(ln(other.value))) AS usual, min(other.value) AS lowest, max(other.value) AS highest,
        coalesce(median(other.whole), usual) AS usual_whole
    FROM ranked AS own
    JOIN (FROM ranked WHERE value > 0) AS other
        ON own.quantity = other.quantity AND own.species = other.species AND own.part = other.part
        AND own.year <> other.year
        AND coalesce(other.earlier, 0) BETWEEN coalesce(own.earlier, 0) - 3 AND greatest(own.earlier - 1, 3)
    GROUP BY ALL
)

SELECT
    quantity,
    species,
    part,
    year,
    value,
    unit,
    is_steady,
    place,
    usual, -- Median of its neighbours.
    lowest, -- The least of them.
    highest, -- The greatest of them.
    usual_whole, -- Median of the whole in those years.
    count(*) OVER series AS years, -- Years in the series.
    count_if(value = 0) OVER series AS zeros, -- Those in which it is zero.
    median(nullif(value, 0)) OVER series AS series_median, -- Median of the series, without zeros.
    max(value) OVER (series ORDER BY year ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING EXCLUDE CURRENT ROW) AS largest_other -- The largest figure of any other year.
FROM screen.series
JOIN compared USING (quantity, species, part, year)
WINDOW series AS (PARTITION BY quantity, species, part)

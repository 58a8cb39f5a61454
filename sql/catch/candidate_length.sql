-- Monthly numbers at length as supplied and as raised. One source is chosen for all of a species' month.
-- grain: source, species, area, fleet, year, month, length_cm
WITH candidates AS (
    SELECT
        'supplied' AS source, species, area, coalesce(fleet, 'directed') AS fleet, year, month,
        round(length_cm, 6) AS length_cm, numbers
    FROM input.catch_length
    WHERE numbers > 0
    QUALIFY is_finest_area(area, (species, coalesce(fleet, 'directed'), year, month))
    UNION ALL
    SELECT 'derived', species, area, fleet, year, month, length_cm, exact_sum(numbers)
    FROM catch.raised_detail
    GROUP BY species, area, fleet, year, month, length_cm
)

SELECT
    source, -- supplied (ready-made) or derived (from raw records).
    species,
    area,
    fleet,
    year,
    month,
    length_cm,
    numbers,
    is_source_in_use(source, rules.prefer, (species, year, month)) AS chosen -- Whether this is the source in use.
FROM candidates
CROSS JOIN setting.catch AS rules

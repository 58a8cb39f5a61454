-- Monthly tonnes as supplied and as derived from landings. One source is chosen for all of a
-- species' month, so that areas and fleets are never counted twice.
-- grain: source, species, area, fleet, year, month
WITH candidates AS (
    SELECT
        'supplied' AS source, species, area, coalesce(fleet, 'directed') AS fleet, year, month, tonnes
    FROM input.catch_tonnes
    QUALIFY is_finest_area(area, (species, coalesce(fleet, 'directed'), year, month))
    UNION ALL
    SELECT 'derived', species, area, fleet, year, month, exact_sum(tonnes)
    FROM catch.pool_tonnes
    GROUP BY species, area, fleet, year, month
)

SELECT
    source, -- supplied (ready-made) or derived (from raw records).
    species,
    area,
    fleet,
    year,
    month,
    tonnes,
    is_source_in_use(source, rules.prefer, (species, year, month)) AS chosen -- Whether this is the source in use.
FROM candidates
CROSS JOIN setting.catch AS rules

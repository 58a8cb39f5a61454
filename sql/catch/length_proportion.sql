-- Proportions at length in each quarter's directed and other-bycatch landings, summing to one.
-- grain: species, area, year, quarter, length_cm
WITH candidates AS (
    SELECT species, area, year, quarter, length_cm, numbers AS amount, source, 'derived' AS route
    FROM catch.quarterly_length
    UNION ALL
    SELECT species, area, year, quarter, round(length_cm, 6), proportion, 'supplied', 'supplied'
    FROM input.catch_length_proportions
    QUALIFY is_finest_area(area, (species, year, quarter))
),

totals AS (
    SELECT species, area, year, quarter, route, exact_sum(amount) AS total
    FROM candidates
    GROUP BY species, area, year, quarter, route
    HAVING max(amount) > 0
)

SELECT
    candidates.species,
    candidates.area,
    candidates.year, -- Fishing year.
    candidates.quarter,
    candidates.length_cm,
    candidates.amount / totals.total AS proportion, -- Share of the fish, by number.
    candidates.source
FROM candidates
JOIN totals USING (species, area, year, quarter, route)
CROSS JOIN setting.catch AS rules
QUALIFY is_source_in_use(route, rules.prefer, (species, area, year, quarter))

-- Supplied proportions at age that exceed one, or that cover every age and fall short of it.
-- severity: warning
WITH sets AS (
    SELECT species, area, year, NULL AS quarter, proportion, source_file, source_row
    FROM input.survey_at_age
    UNION ALL
    SELECT species, area, year, quarter, proportion, source_file, source_row
    FROM input.catch_age_proportions
)
SELECT
    concat_ws(' ', species, area, year, 'Q' || quarter) AS subject,
    format('{}, row {}: the proportions at age of {} ({}) in {} add up to {:.3f}, not 1.',
        source_file, min(source_row), species, area, concat_ws(' quarter ', year, quarter),
        fsum(proportion)) AS message
FROM sets
CROSS JOIN setting.survey AS o
GROUP BY species, area, year, quarter, source_file, o.total_tolerance
HAVING fsum(proportion) > 1 + o.total_tolerance
    OR (count(*) > 1 AND known_sum(proportion) < 1 - o.total_tolerance)

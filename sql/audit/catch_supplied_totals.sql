-- Ready-made catch whose parts do not make its whole.
-- severity: warning
WITH totals AS (
    SELECT 'tonnes' AS unit, species, coalesce(fleet, 'directed') AS fleet, year, month, area, tonnes AS amount, source_file, source_row
    FROM input.catch_tonnes
    UNION ALL
    SELECT 'fish', species, coalesce(fleet, 'directed'), year, month, area, numbers, source_file, source_row
    FROM input.catch_length
),

compared AS (
    SELECT
        unit, species, fleet, year, month, min(source_file) AS source_file, min(source_row) AS source_row,
        exact_sum(CASE WHEN area = 'all' THEN amount END) AS whole,
        exact_sum(CASE WHEN area <> 'all' THEN amount END) AS parts
    FROM totals
    GROUP BY unit, species, fleet, year, month
)

SELECT
    format('{} {}-{:02d}', species, year, month) AS subject,
    format(
        '{}, row {}: the areas of {} ({}) in {} sum to {:,.0f} {}, but area all has {:,.0f}. The areas are used.',
        source_file, source_row, species, fleet, month_name(year, month), parts, unit, whole
    ) AS message
FROM compared
WHERE abs(whole - parts) > 0.01 * whole
UNION ALL
SELECT
    format('{} {} quarter {}', species, year, quarter),
    format(
        '{}, row {}: the proportions at length of {} ({}) in quarter {} of {} sum to {:.3f}. They are scaled to sum to one.',
        min(source_file), min(source_row), species, area, quarter, year, exact_sum(proportion)
    )
FROM input.catch_length_proportions
GROUP BY species, area, year, quarter
HAVING abs(exact_sum(proportion) - 1) > 0.02

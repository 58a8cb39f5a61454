-- Landed tonnes by pool, at the finest level that any result needs.
-- grain: year, month, pool_id, species, fleet, coast, region, before_survey, segment
SELECT
    landed.species,
    landed.fleet,
    landed.coast,
    CASE WHEN landed.coast = 'west' THEN 'west' ELSE 'south' END AS area, -- west, or south for everything east of it.
    coalesce(areas.region, 'unassigned') AS region, -- Reporting region of the pool area, or unassigned.
    landed.year,
    landed.month,
    coalesce(landed.landing_date < timing.start_date, false) AS before_survey, -- Whether landed in the month of the recruit survey, before the day it started.
    landed.pool_id,
    landed.step,
    landed.borrowed_month,
    count(*) AS landings, -- Number of landings.
    CAST(sum(CAST(landed.tonnes AS DECIMAL(18, 9))) AS DOUBLE) AS tonnes,
    landed.segment
FROM catch.allocation AS landed
LEFT JOIN input.pool_areas AS areas ON landed.pool_area = areas.pool_area
LEFT JOIN survey.timing AS timing
    ON landed.year = year(timing.start_date) AND landed.month = month(timing.start_date)
GROUP BY ALL

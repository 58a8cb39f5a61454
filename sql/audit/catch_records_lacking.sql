-- What the raw catch records lack, and what follows from it.
-- severity: notice
WITH counts AS (
    SELECT
        (SELECT count(*) FROM catch.landing) AS landings,
        (SELECT count(*) FROM catch.sample) AS samples,
        (SELECT count(*) FROM input.pool_areas) AS pool_areas
)

SELECT
    'samples' AS subject,
    'There are no length samples, so allocation is skipped and the landings count in tonnes only.' AS message
FROM counts
WHERE landings > 0 AND samples = 0
UNION ALL
SELECT 'landings', 'There are length samples but no landing sheets, so nothing is raised.'
FROM counts
WHERE landings = 0 AND samples > 0
UNION ALL
SELECT 'pool_areas', format(
    'There is no table of pool areas, so none has neighbours and a place without a longitude counts as {} coast.',
    rules.default_coast
)
FROM counts
CROSS JOIN setting.catch AS rules
WHERE landings > 0 AND samples > 0 AND pool_areas = 0
UNION ALL
SELECT species, format('There is no catch weight curve for {}, so its samples are not screened by mass and it has no mean weights.', species)
FROM catch.sample
GROUP BY species
HAVING count(expected_mass_g) = 0

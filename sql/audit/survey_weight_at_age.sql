-- Mean weights that fall with age, and those that were raised so as not to.
-- severity: warning
WITH weights AS (
    SELECT
        species, area, year, age, mean_weight_g, source,
        -- Ready-made ages name no survey, so theirs is November's only if the species has one.
        if(species IN (SELECT species FROM survey.estimate WHERE survey = 'november'), 'November', 'survey')
            AS named,
        lag(age) OVER ages AS younger_age,
        lag(mean_weight_g) OVER ages AS younger_g
    FROM survey.at_age
    WHERE weight_basis IN ('key', 'raised')
    WINDOW ages AS (PARTITION BY species, area, year ORDER BY age)
)
SELECT
    concat_ws(' ', species, area, year) AS subject,
    format('The {} weight of {} ({}) in {} falls from {:.3f} g at age {} to {:.3f} g at age {}.',
        named, species, area, year, younger_g, younger_age, mean_weight_g, age) AS message,
    'warning' AS severity
FROM weights
WHERE source = 'supplied' AND mean_weight_g < younger_g
UNION ALL
-- In derived weights a fall is common where few old fish were aged, so a series gives one finding.
SELECT
    concat_ws(' ', species, area),
    format('November weights of {} ({}) fall below that of the age before in {}.', species, area,
        string_agg(format('{} (age {})', year, age), ', ' ORDER BY year, age)),
    'warning'
FROM weights
WHERE source = 'derived' AND mean_weight_g < younger_g * (1 - 1e-9)
GROUP BY species, area
UNION ALL
SELECT
    concat_ws(' ', species, area),
    format('Survey weights of {} ({}) were raised to that of a younger age in {}.', species, area,
        string_agg(format('{} (age {})', year, age), ', ' ORDER BY year, age)),
    'notice'
FROM survey.at_age
WHERE weight_basis = 'raised'
GROUP BY species, area

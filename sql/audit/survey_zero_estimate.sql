-- Indices of zero, which have no logarithm and so cannot be fitted.
-- severity: warning
SELECT
    concat_ws(' ', species, area, year) AS subject,
    format('The {} recruit estimate ({}) for {} is zero, so an assessment cannot fit it.',
        species, area, year) AS message
FROM survey.recruits
WHERE numbers_billion = 0
UNION ALL
SELECT
    concat_ws(' ', species, area, year),
    format('The {} biomass ({}) in the {} survey of {} is zero, so an assessment cannot fit it.',
        species, area, survey, year)
FROM survey.estimate
WHERE biomass_t = 0 AND NOT (survey = 'recruit' AND source = 'derived')

-- Estimates whose biomass has changed since an earlier vintage.
-- severity: notice
SELECT
    concat_ws(' ', species, area, survey, year) AS subject,
    format('The {} biomass ({}) in the {} survey of {} was {:,.0f} t {} and is {:,.0f} t in the '
        || 'current vintage, {}.', species, area, survey, year, earlier.biomass_t,
        coalesce('in vintage ' || earlier.vintage, 'in the undated row'),
        latest.biomass_t, latest.vintage) AS message,
    -- A blank counts as the earliest vintage, which its author may not have meant.
    if(earlier.vintage IS NULL, 'warning', 'notice') AS severity
FROM survey.estimate AS latest
JOIN survey.estimate_vintage AS earlier USING (survey, year, species, area)
WHERE earlier.biomass_t <> latest.biomass_t

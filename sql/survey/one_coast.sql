-- Raw biomass surveys with strata on one coast, where other years cover both. They give no total
-- for any species, since a coast must not pass for the stock.
-- grain: survey, year
WITH two_coasts AS (
    SELECT survey
    FROM (SELECT survey, area FROM input.strata UNION SELECT survey, area FROM input.survey_biomass)
    GROUP BY survey
    HAVING bool_or(area = 'west') AND bool_or(area = 'south')
)
SELECT
    survey,
    year
FROM input.strata
SEMI JOIN two_coasts USING (survey)
WHERE survey <> 'recruit'
GROUP BY survey, year
HAVING bool_and(area = 'west') OR bool_and(area = 'south')

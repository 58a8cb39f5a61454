-- The current biomass estimate of each survey, by area and in all.
-- grain: survey, year, species, area
-- role: main
SELECT
    survey,
    year,
    species,
    area,
    biomass_t,
    cv, -- Coefficient of variation; null where it is unknown.
    vintage,
    source
FROM survey.estimate_vintage
QUALIFY row_number() OVER (
    PARTITION BY survey, year, species, area ORDER BY vintage DESC NULLS LAST
) = 1

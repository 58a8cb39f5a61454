-- Every vintage of every biomass estimate. A null vintage is undated: known at any time.
-- grain: survey, year, species, area, vintage
WITH both_sources AS (
    SELECT survey, year, species, area, biomass_t, cv, vintage, 'supplied' AS source
    FROM survey.supplied_estimate
    UNION ALL
    SELECT survey, year, species, area, biomass_t, cv, NULL, 'derived'
    FROM survey.acoustic_estimate
    WHERE area <> 'all' OR (survey, year) NOT IN (SELECT (survey, year) FROM survey.one_coast)
)
SELECT
    survey,
    year,
    species,
    area,
    biomass_t,
    cv,
    vintage,
    source -- Whether the row was supplied ready-made or derived from raw records.
FROM both_sources
CROSS JOIN setting.survey AS o
QUALIFY rank() OVER (PARTITION BY survey, year, species, area ORDER BY source <> o.prefer) = 1

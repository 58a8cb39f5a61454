-- Every vintage of every biomass estimate. A null vintage is undated: known at any time.
-- grain: survey, year, species, area, vintage
WITH both_sources AS (
    SELECT survey, year, species, area, biomass_t, cv, vintage, 'supplied' AS source
    FROM survey.supplied_estimate
    UNION ALL
    SELECT survey, year, species, area, biomass_t, cv, NULL, 'derived'
    FROM survey.acoustic_estimate
),
-- A biomass survey of one coast must not pass for a stock that other years find on both.
partial_totals AS (
    SELECT survey, year, species, 'all' AS area, 'derived' AS source
    FROM (
        SELECT survey, year FROM input.strata
        GROUP BY survey, year
        HAVING bool_and(area = 'west') OR bool_and(area = 'south')
    ) AS one_coast
    JOIN (
        SELECT survey, species FROM both_sources
        GROUP BY survey, species
        HAVING bool_or(area = 'west') AND bool_or(area = 'south')
    ) AS two_coasts USING (survey)
    WHERE survey <> 'recruit'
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
ANTI JOIN partial_totals USING (survey, year, species, area, source)
CROSS JOIN setting.survey AS o
QUALIFY rank() OVER (PARTITION BY survey, year, species, area ORDER BY source <> o.prefer) = 1

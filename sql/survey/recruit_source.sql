-- Every recruit index, supplied or derived, before one source is chosen.
-- grain: species, area, year, source
WITH coverage AS (
    -- A survey without coasts has only `all` to give, whatever the index is meant to cover.
    SELECT
        r.species, r.year,
        if(bool_or(r.area <> 'all'), s.recruit_index_area, NULL) AS index_area
    FROM survey.acoustic_recruits AS r
    JOIN survey.species AS s USING (species)
    GROUP BY r.species, r.year, s.recruit_index_area
)
SELECT
    species,
    area,
    year,
    biomass_method1_t,
    biomass_method2_t,
    cv,
    mean_weight_g,
    numbers_billion,
    'supplied' AS source -- Whether the row was supplied ready-made or derived from raw records.
FROM input.recruit_survey
UNION ALL
SELECT
    species, if(c.index_area IS NULL, r.area, 'all'), year,
    r.biomass_method1_t, r.biomass_method2_t, r.cv, r.mean_weight_g, r.numbers_billion, 'derived'
FROM survey.acoustic_recruits AS r
JOIN coverage AS c USING (species, year)
WHERE r.area = coalesce(c.index_area, r.area)

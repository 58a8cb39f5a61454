-- Supplied biomass estimates. Where a vintage has no total, `all` is the sum of the coasts as
-- they stood then, provided that both are there.
-- grain: survey, year, species, area, vintage
WITH coasts AS (
    SELECT survey, year, species, area, biomass_t, cv, vintage, coalesce(vintage, 0) AS issued
    FROM input.survey_biomass
    WHERE area <> 'all'
),
without_total AS (
    SELECT DISTINCT c.survey, c.year, c.species, c.vintage, c.issued
    FROM coasts AS c
    ANTI JOIN input.survey_biomass AS t
        ON t.area = 'all' AND t.survey = c.survey AND t.year = c.year AND t.species = c.species
        AND coalesce(t.vintage, 0) = c.issued
),
as_they_stood AS (
    SELECT survey, year, species, w.vintage, c.biomass_t, c.cv
    FROM without_total AS w
    JOIN coasts AS c USING (survey, year, species)
    WHERE c.issued <= w.issued
    QUALIFY c.issued = max(c.issued) OVER (PARTITION BY survey, year, species, w.issued, c.area)
)
SELECT
    survey,
    year,
    species,
    area,
    biomass_t,
    cv,
    vintage
FROM input.survey_biomass
UNION ALL
SELECT survey, year, species, 'all', fsum(biomass_t), cv_of_sum(biomass_t, cv), vintage
FROM as_they_stood
GROUP BY survey, year, species, vintage
HAVING count(*) = 2

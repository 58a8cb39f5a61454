-- The recruit index, in the finest areas there are: Method 1's numbers with Method 2's CV.
-- grain: species, area, year
-- role: main
WITH chosen AS (
    SELECT
        r.species, r.area, r.year, r.biomass_method1_t, r.biomass_method2_t, r.cv,
        r.mean_weight_g, r.numbers_billion, r.source,
        r.source = o.prefer AS is_preferred
    FROM survey.recruit_source AS r
    CROSS JOIN setting.survey AS o
    QUALIFY rank() OVER (PARTITION BY r.species, r.area, r.year ORDER BY is_preferred DESC) = 1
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
    source
FROM chosen
-- A total and its coasts never stand together: the preferred source wins, and then the coasts.
QUALIFY (area = 'all') = first_value(area = 'all') OVER (
    PARTITION BY species, year ORDER BY is_preferred DESC, area = 'all'
)

-- Proportions and mean weights at age in the November survey, by area and in all.
-- A survey without a key, or an age without fish, takes that age's mean weight over the years.
-- grain: species, area, year, age
-- role: main
WITH both_sources AS (
    SELECT
        species, area, year, age, proportion, NULL::DOUBLE AS standard_error, mean_weight_g,
        false AS is_raised, fish_aged, 'supplied' AS source
    FROM survey.supplied_at_age
    UNION ALL
    SELECT
        species, area, year, age, proportion, standard_error, mean_weight_g,
        is_raised, fish_aged, 'derived'
    FROM survey.derived_at_age
),
chosen AS (
    SELECT
        species, area, year, age, proportion, standard_error, mean_weight_g,
        is_raised, fish_aged, source
    FROM both_sources
    CROSS JOIN setting.survey AS o
    QUALIFY rank() OVER (PARTITION BY species, area, year ORDER BY source <> o.prefer) = 1
),
means AS (
    SELECT species, area, age, fsum(mean_weight_g) / count(mean_weight_g) AS over_years_g
    FROM chosen
    GROUP BY species, area, age
),
surveys AS (
    SELECT species, area, year FROM survey.estimate WHERE survey = 'november'
    UNION
    SELECT species, area, year FROM chosen
),
filled AS (
    SELECT
        species, area, year, age, c.proportion, c.standard_error, c.fish_aged, c.source,
        c.mean_weight_g AS own_g,
        m.over_years_g,
        max(own_g) OVER (PARTITION BY species, area, year ORDER BY age) AS heaviest_so_far_g,
        c.is_raised
            OR (own_g IS NULL AND s.raise_falling_weights AND heaviest_so_far_g > m.over_years_g)
            AS was_raised
    FROM surveys
    JOIN means AS m USING (species, area)
    LEFT JOIN survey.species AS s USING (species)
    LEFT JOIN chosen AS c USING (species, area, year, age)
    WHERE c.source IS NOT NULL OR m.over_years_g IS NOT NULL
)
SELECT
    species,
    area,
    year,
    age,
    proportion, -- Share of the fish at this age; null without a key.
    standard_error,
    coalesce(own_g, if(was_raised, heaviest_so_far_g, over_years_g)) AS mean_weight_g, -- Mean weight.
    CASE
        WHEN was_raised THEN 'raised'
        WHEN own_g IS NOT NULL THEN 'key'
        WHEN over_years_g IS NOT NULL THEN 'mean'
    END AS weight_basis, -- The year's key, raised to a younger age's weight, or the mean over years.
    fish_aged,
    coalesce(source, 'derived') AS source -- Whether the row was supplied ready-made or derived.
FROM filled

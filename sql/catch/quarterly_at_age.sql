-- Numbers at age landed by the directed and other-bycatch fleets in each quarter that has an
-- age-length key, by area and for all areas.
-- grain: species, area, year, quarter, age
WITH fish AS (
    SELECT
        species, unnest(list_distinct([area, 'all'])) AS area, fishing_year AS year, quarter,
        length_cm, numbers, weight_g
    FROM catch.model_length
    WHERE fleet <> 'anchovy_bycatch'
),

weights AS (
    SELECT
        entry.key_name, entry.age,
        exact_sum(fish.numbers * entry.proportion * fish.weight_g)
            / nullif(exact_sum(fish.numbers * entry.proportion), 0) AS mean_weight_g
    FROM survey.age_length_key AS entry
    JOIN survey.species AS classes ON entry.species = classes.species
    JOIN fish
        ON entry.species = fish.species AND entry.area = fish.area AND entry.year = fish.year
        AND entry.quarter = fish.quarter
        AND entry.length_cm = class_containing(fish.length_cm, entry.length_cm, classes.length_step_cm)
    WHERE entry.sampled_from = 'catch'
    GROUP BY entry.key_name, entry.age
)

SELECT
    keyed.species,
    keyed.area,
    keyed.year, -- Fishing year.
    keyed.quarter,
    keyed.age, -- Age in years. The oldest includes all older fish.
    keyed.numbers, -- Number of fish landed.
    keyed.standard_error * fsum(keyed.numbers) OVER (PARTITION BY keyed.key_name) AS standard_error, -- Its standard error, taking the quarter's total number as known.
    weights.mean_weight_g, -- Mean weight of one fish, scaled to the landed tonnage; null without a catch weight curve.
    keyed.fish_aged
FROM survey.key_estimate AS keyed
LEFT JOIN weights ON keyed.key_name = weights.key_name AND keyed.age = weights.age
WHERE keyed.sampled_from = 'catch'

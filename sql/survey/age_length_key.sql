-- The share of each length class at each age, for every class that holds fish.
-- A class without otoliths is age 0 below the aged range, the plus group above it, and otherwise
-- pools the nearest aged class on each side.
-- grain: key_name, length_cm, age
WITH aged AS (
    SELECT DISTINCT key_name, length_cm
    FROM survey.key_otoliths
),
classes AS (
    SELECT
        f.key_name, f.species, f.length_cm,
        max(aged.length_cm) FILTER (aged.length_cm <= f.length_cm) AS below_cm,
        min(aged.length_cm) FILTER (aged.length_cm >= f.length_cm) AS above_cm
    FROM survey.length_to_age AS f
    JOIN aged ON aged.key_name = f.key_name
    GROUP BY f.key_name, f.species, f.length_cm
),
entries AS (
    SELECT
        c.key_name, c.length_cm, o.age, sum(o.otoliths) AS otoliths,
        if(c.below_cm = c.above_cm, NULL, 'neighbours') AS filled
    FROM classes AS c
    JOIN survey.key_otoliths AS o
        ON o.key_name = c.key_name AND o.length_cm BETWEEN c.below_cm AND c.above_cm
    GROUP BY c.key_name, c.length_cm, o.age, filled
    UNION ALL
    SELECT
        c.key_name, c.length_cm, if(c.below_cm IS NULL, 0, s.plus_age), 0,
        if(c.below_cm IS NULL, 'below', 'above')
    FROM classes AS c
    JOIN survey.species AS s ON s.species = c.species
    WHERE c.below_cm IS NULL OR c.above_cm IS NULL
)
SELECT
    key_name,
    f.species,
    f.sampled_from,
    f.area,
    f.year,
    f.quarter,
    length_cm,
    e.age,
    (sum(e.otoliths) OVER (PARTITION BY key_name, length_cm))::INTEGER AS fish_aged, -- Otoliths behind this length's shares.
    if(fish_aged = 0, 1, e.otoliths / fish_aged) AS proportion, -- Share of the length class at this age.
    e.filled -- How a class without otoliths was filled: below, above or neighbours.
FROM entries AS e
JOIN survey.length_to_age AS f USING (key_name, length_cm)

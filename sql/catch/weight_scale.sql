-- What the weight curve is multiplied by, in each month and area, to sum to the landed tonnage.
-- grain: species, area, year, month
WITH expected AS (
    SELECT
        fish.species, fish.area, fish.year, fish.month, min(fish.source) AS source,
        exact_sum(
            fish.numbers * curve.catch_weight_a
            * pow(fish.length_cm + curve.length_step_cm / 2, curve.catch_weight_b) / 1e6
        ) AS expected_t
    FROM catch.monthly_length AS fish
    JOIN input.species AS curve ON fish.species = curve.species
    WHERE curve.catch_weight_a IS NOT NULL AND curve.catch_weight_b IS NOT NULL
    GROUP BY fish.species, fish.area, fish.year, fish.month
),

unmeasured AS (
    -- No fish stand for these tonnes. Where no frequency is of other bycatch, it counts as directed.
    SELECT
        species, area, year, month,
        unnest(CASE
            WHEN fleet = 'directed' AND species NOT IN (
                SELECT fish.species FROM catch.monthly_length AS fish WHERE fish.fleet = 'other_bycatch'
            ) THEN ['directed', 'other_bycatch']
            ELSE [fleet]
        END) AS fleet
    FROM catch.frequency_gap
    WHERE borrowed_month IS NULL
),

both_sides AS (
    SELECT species, area, year, month, source, expected_t, NULL AS tonnes
    FROM expected
    UNION ALL
    -- A raised frequency stands for the tonnes allocated, a supplied one for the tonnes in use.
    SELECT species, area, year, month, 'derived', NULL, exact_sum(tonnes)
    FROM catch.pool_tonnes
    WHERE step IS NOT NULL
    GROUP BY species, area, year, month
    UNION ALL
    SELECT landed.species, landed.area, landed.year, landed.month, 'supplied', NULL, landed.tonnes
    FROM catch.candidate_tonnes AS landed
    ANTI JOIN unmeasured
        ON landed.species = unmeasured.species AND landed.fleet = unmeasured.fleet
        AND landed.year = unmeasured.year AND landed.month = unmeasured.month
        AND unmeasured.area IN (landed.area, 'all')
    WHERE landed.chosen
),

paired AS (
    -- Where either side does not tell the areas apart, the month is scaled as a whole.
    SELECT
        species, area, year, month, source, expected_t, tonnes,
        area_or_pooled(area, (species, year, month, source)) AS scaled_area
    FROM both_sides
),

scales AS (
    SELECT
        species, scaled_area, year, month, source,
        exact_sum(tonnes) / exact_sum(expected_t) AS scale
    FROM paired
    GROUP BY species, scaled_area, year, month, source
)

SELECT
    paired.species,
    paired.area,
    paired.year,
    paired.month,
    paired.source,
    coalesce(nullif(scales.scale, 0), 1) AS scale -- Landed over expected tonnes; 1 where no tonnage is given.
FROM paired
JOIN scales USING (species, scaled_area, year, month, source)
WHERE paired.expected_t IS NOT NULL

-- Each species' catch in a fishing year, from its tonnes and from its numbers and weights at age.
-- grain: species, year
WITH landed AS (
    SELECT species, year, exact_sum(tonnes) AS landed_t FROM catch.annual GROUP BY species, year
),

aged AS (
    SELECT
        species, year,
        CASE WHEN bool_and(mean_weight_g > 0 OR numbers_billion = 0) AND count(mean_weight_g) >= count_if(numbers_billion > 0)
            THEN 1000 * exact_sum(numbers_billion * mean_weight_g)
        END AS aged_t,
        exact_sum(if(age = 0, numbers_billion, NULL)) AS juveniles_billion
    FROM catch.at_age
    WHERE area = 'all'
    GROUP BY species, year
)

SELECT
    species,
    year,
    landed_t, -- Tonnes on record.
    aged_t, -- Numbers times weights at age, in tonnes; null if a weight is lacking.
    coalesce(landed_t, aged_t) AS tonnes, -- The first of the two that is known.
    juveniles_billion -- Fish of age 0.
FROM landed
FULL JOIN aged USING (species, year)

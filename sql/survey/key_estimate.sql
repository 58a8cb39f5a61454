-- Numbers, proportions and standard errors at age from each key, with weights from the curve.
-- The variance is that of two-stage sampling: ages within lengths, and the lengths themselves.
-- grain: key_name, age
WITH keys AS (
    SELECT key_name, fsum(f.numbers) AS total_numbers, o.fish_aged
    FROM survey.length_to_age AS f
    JOIN (
        SELECT key_name, sum(otoliths) AS fish_aged FROM survey.key_otoliths GROUP BY key_name
    ) AS o USING (key_name)
    GROUP BY key_name, o.fish_aged
),
ages AS (
    SELECT species, sampled_from, unnest(range(min(age), max(age) + 1))::INTEGER AS age
    FROM survey.age_length_key
    GROUP BY species, sampled_from
),
cells AS (
    SELECT
        key_name, species, sampled_from, f.area, f.year, f.quarter, age, f.fish_measured,
        keys.total_numbers, keys.fish_aged AS key_otoliths, k.fish_aged AS class_otoliths,
        f.numbers / keys.total_numbers AS share,
        coalesce(k.proportion, 0) AS entry,
        s.age_weight_a * (length_cm + s.length_step_cm / 2) ** s.age_weight_b AS weight_g
    FROM survey.length_to_age AS f
    JOIN keys USING (key_name)
    JOIN survey.species AS s USING (species)
    JOIN ages USING (species, sampled_from)
    LEFT JOIN (
        SELECT key_name, length_cm, age, proportion, fish_aged FROM survey.age_length_key
    ) AS k USING (key_name, length_cm, age)
),
proportions AS (
    SELECT key_name, age, least(fsum(share * entry), 1) AS at_age
    FROM cells
    GROUP BY key_name, age
)
SELECT
    key_name,
    species,
    sampled_from,
    area,
    year,
    quarter,
    age,
    at_age * total_numbers AS numbers, -- Raised number of fish of this age.
    at_age AS proportion, -- Share of the fish at this age.
    sqrt(
        fsum(if(class_otoliths > 1, share ** 2 * entry * (1 - entry) / (class_otoliths - 1), 0))
        + fsum(share * (entry - at_age) ** 2) / fish_measured
    ) AS standard_error, -- Standard error of the share; null where the number measured is unknown.
    fsum(share * entry * weight_g) / nullif(at_age, 0) AS curve_weight_g, -- Mean weight by the curve, before correction.
    key_otoliths::INTEGER AS fish_aged, -- Otoliths behind the key.
    fish_measured
FROM cells
JOIN proportions USING (key_name, age)
GROUP BY
    key_name, species, sampled_from, area, year, quarter, age,
    at_age, total_numbers, key_otoliths, fish_measured

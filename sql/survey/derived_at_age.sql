-- Ages in the November survey from the keys. Weights are scaled by one factor so that numbers
-- times weights equal the survey biomass; where the species asks, a falling weight is then raised.
-- grain: species, area, year, age
WITH keyed AS (
    SELECT species, area, year, age, numbers, proportion, standard_error, curve_weight_g, fish_aged
    FROM survey.key_estimate
    WHERE sampled_from = 'november'
),
corrections AS (
    SELECT
        species, area, year,
        nullif(e.biomass_t, 0) * 1e6 / fsum(k.numbers * k.curve_weight_g) AS weight_correction
    FROM keyed AS k
    JOIN survey.estimate AS e USING (species, area, year)
    WHERE e.survey = 'november'
    GROUP BY species, area, year, e.biomass_t
),
corrected AS (
    SELECT
        species, area, year, k.age, k.proportion, k.standard_error, k.fish_aged,
        c.weight_correction,
        k.curve_weight_g * coalesce(c.weight_correction, 1) AS weight_g,
        max(weight_g) OVER (PARTITION BY species, area, year ORDER BY k.age) AS heaviest_so_far_g,
        coalesce(s.raise_falling_weights AND weight_g < heaviest_so_far_g, false) AS is_raised
    FROM keyed AS k
    JOIN survey.species AS s USING (species)
    LEFT JOIN corrections AS c USING (species, area, year)
)
SELECT
    species,
    area,
    year,
    age,
    proportion,
    standard_error,
    if(is_raised, heaviest_so_far_g, weight_g) AS mean_weight_g, -- Mean weight; null with no fish of this age.
    weight_correction, -- Survey biomass over the biomass that the curve implies; null with no biomass to scale to.
    is_raised, -- Whether the weight was raised to that of a younger age.
    fish_aged
FROM corrected

-- What the survey models need to know of each species, from its input row and the settings.
-- grain: species
WITH oldest AS (
    SELECT species, max(age) AS age
    FROM input.otoliths
    WHERE count > 0
    GROUP BY species
)
SELECT
    s.species,
    s.length_step_cm,
    coalesce(s.survey_weight_a, f.weight_a) AS survey_weight_a, -- a of the surveys' weight curve, given or else fitted.
    coalesce(s.survey_weight_b, f.weight_b) AS survey_weight_b, -- b of that curve.
    s.ts_per,
    s.ts_slope,
    s.ts_intercept,
    coalesce(s.total_length_ratio, 1) AS total_length_ratio, -- Total over measured length; 1 if blank.
    if(r.weight_curve = 'catch', s.catch_weight_a, coalesce(s.survey_weight_a, f.weight_a)) AS age_weight_a, -- a of the curve for weight at age.
    if(r.weight_curve = 'catch', s.catch_weight_b, coalesce(s.survey_weight_b, f.weight_b)) AS age_weight_b, -- b of that curve.
    coalesce(r.plus_age, oldest.age) AS plus_age, -- Age of the plus group.
    coalesce(r.readers, []) AS readers, -- Otolith readers, best first; empty pools them all.
    coalesce(r.pooled_key, false) AS pooled_key, -- Whether one key serves all years.
    coalesce(r.raise_falling_weights, false) AS raise_falling_weights, -- Whether weight may not fall with age.
    r.age1_cutoffs_cm,
    r.recruit_index_area
FROM input.species AS s
LEFT JOIN setting.survey_species AS r ON r.name = s.species
LEFT JOIN survey.weight_curve AS f ON f.species = s.species AND f.is_used
LEFT JOIN oldest ON oldest.species = s.species

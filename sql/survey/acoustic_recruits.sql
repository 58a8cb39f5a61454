-- Recruits and adults in the recruit survey, from the raw records, by both methods.
-- grain: species, area, year
WITH classes AS (
    SELECT
        e.species, e.area, e.year, c.cutoff_cm, l.numbers,
        l.length_cm < c.cutoff_cm AS is_recruit,
        l.numbers * s.survey_weight_a * (l.length_cm + s.length_step_cm / 2) ** s.survey_weight_b
            AS curve_g
    FROM survey.acoustic_estimate AS e
    JOIN input.recruit_cutoffs AS c USING (species, year)
    JOIN survey.species AS s USING (species)
    LEFT JOIN survey.acoustic_length AS l USING (survey, year, species, area)
    WHERE e.survey = 'recruit'
),
split AS (
    SELECT
        species, area, year, cutoff_cm,
        coalesce(fsum(numbers) FILTER (is_recruit), 0) AS recruits,
        coalesce(fsum(numbers) FILTER (NOT is_recruit), 0) AS adults,
        fsum(curve_g) FILTER (is_recruit) AS recruit_curve_g,
        fsum(curve_g) FILTER (NOT is_recruit) AS adult_curve_g,
        fsum(curve_g) AS total_curve_g
    FROM classes
    GROUP BY species, area, year, cutoff_cm
)
SELECT
    species,
    area,
    year,
    split.cutoff_cm,
    split.recruits / 1e9 AS numbers_billion, -- Fish below the cut-off (Method 1).
    split.adults / 1e9 AS adults_billion, -- The other fish.
    e.biomass_t * 1e6 / split.total_curve_g AS weight_correction, -- Acoustic biomass over the biomass that the weight curve implies.
    weight_correction * split.recruit_curve_g / split.recruits AS mean_weight_g, -- Corrected mean weight of recruits.
    weight_correction * split.adult_curve_g / split.adults AS adult_mean_weight_g, -- Corrected mean weight of adults.
    if(split.recruits = 0, 0, split.recruits * mean_weight_g / 1e6) AS biomass_method1_t, -- Recruit numbers times mean weight.
    e.recruit_biomass_t AS biomass_method2_t, -- Recruit biomass from recruit-only densities.
    e.recruit_cv AS cv, -- CV of the Method 2 biomass.
    e.recruits_by_backscatter_t,
    e.recruits_by_mass_t
FROM split
JOIN survey.acoustic_estimate AS e USING (species, area, year)
WHERE e.survey = 'recruit'

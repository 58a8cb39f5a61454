-- A weight curve, g = a × cm^b, fitted to each species' weighed fish at their classes' midpoints.
-- b is the slope of log weight on log length, and a makes the curve's total that of the fish.
-- grain: species
WITH edges AS (
    SELECT species, min(length_cm) AS edge_cm
    FROM input.trawl_lengths
    GROUP BY species
),
fish AS (
    SELECT
        species, f.weight_g,
        class_containing(f.length_cm, coalesce(e.edge_cm, 0), s.length_step_cm)
            + s.length_step_cm / 2 AS midpoint_cm,
        f.weight_g / midpoint_cm ** 3 AS condition_g_cm3
    FROM input.fish_weights AS f
    JOIN input.species AS s USING (species)
    LEFT JOIN edges AS e USING (species)
),
usual AS (
    SELECT
        species, count(*) AS fish_weighed, median(f.condition_g_cm3) AS usual_g_cm3,
        NOT is_outside(usual_g_cm3, coalesce(own.condition_g_cm3, general.condition_g_cm3)) AS is_plausible
    FROM fish AS f
    LEFT JOIN setting.checks_species AS own ON species = own.name
    CROSS JOIN setting.checks_ranges AS general
    GROUP BY species, own.condition_g_cm3, general.condition_g_cm3
),
-- A slipped decimal point must not bend the curve.
classes AS (
    SELECT
        species, f.midpoint_cm, ln(f.midpoint_cm) AS x, count(*) AS fish,
        exact_sum(f.weight_g) AS mass_g, exact_sum(ln(f.weight_g)) AS summed_y
    FROM fish AS f
    JOIN usual AS u USING (species)
    WHERE f.condition_g_cm3 / u.usual_g_cm3 BETWEEN 1 / 3 AND 3
    GROUP BY species, f.midpoint_cm
),
centres AS (
    SELECT species, fsum(fish * x) / sum(fish) AS mean_x
    FROM classes
    GROUP BY species
),
slopes AS (
    SELECT
        species,
        if(count(*) > 1, fsum((x - mean_x) * summed_y) / fsum(fish * (x - mean_x) ** 2), NULL) AS b
    FROM classes
    JOIN centres USING (species)
    GROUP BY species
)
SELECT
    species,
    fsum(c.mass_g) / fsum(c.fish * c.midpoint_cm ** slopes.b) AS weight_a, -- a of the curve.
    slopes.b AS weight_b, -- b of the curve; null with one length class.
    u.fish_weighed::INTEGER AS fish_weighed, -- Fish that were weighed.
    coalesce(sum(c.fish), 0)::INTEGER AS fish_fitted, -- Those within a factor of 3 of the median weight for their length.
    min(c.midpoint_cm) AS shortest_cm, -- Midpoint of their shortest class.
    max(c.midpoint_cm) AS longest_cm, -- Midpoint of their longest class.
    s.survey_weight_a IS NULL AND s.survey_weight_b IS NULL AS is_needed, -- Whether the species input gives no curve.
    coalesce(is_needed AND u.is_plausible AND slopes.b BETWEEN 2 AND 4, false) AS is_used -- Whether the curve is needed, and is one that fish could have.
FROM usual AS u
JOIN input.species AS s USING (species)
LEFT JOIN slopes USING (species)
LEFT JOIN classes AS c USING (species)
GROUP BY species, slopes.b, u.fish_weighed, u.is_plausible, s.survey_weight_a, s.survey_weight_b

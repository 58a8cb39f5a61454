-- Without a weight curve a sample is not screened, but a mass in kilograms would still raise a
-- thousand times too many fish. Its mass for each cubic cm of length must be a fish's.
-- severity: warning
WITH conditions AS (
    SELECT
        sample.sample_no, sample.species, sample.sample_id, sample.source_file, sample.source_row,
        sample.mass_g, sample.fish_measured,
        max(sample.mass_g) / nullif(exact_sum(fish.count * pow(fish.length_cm, 3)), 0) AS g_per_cm3
    FROM catch.sample AS sample
    JOIN catch.measurement AS fish
        ON sample.origin = fish.origin AND sample.sample_id = fish.sample_id AND sample.species = fish.species
    WHERE sample.exclusion IS NULL AND sample.expected_mass_g IS NULL
    GROUP BY ALL
)

SELECT
    species AS subject,
    format(
        'Samples of {} with a mass that fish of their lengths cannot have: {:,}. They are used as they stand; check the units. The first is {}.',
        species, count(*),
        arg_min(format('{} ({}, row {}), with {} fish weighing {} g', sample_id, source_file, source_row, fish_measured, mass_g), sample_no)
    ) AS message
FROM conditions
LEFT JOIN setting.checks_species AS own ON species = own.name
CROSS JOIN setting.checks_ranges AS general
WHERE is_outside(g_per_cm3, coalesce(own.condition_g_cm3, general.condition_g_cm3))
GROUP BY species

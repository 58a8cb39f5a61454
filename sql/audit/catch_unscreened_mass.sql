-- Without a weight curve a sample is not screened, but a mass in kilograms would still raise a
-- thousand times too many fish. No fish is outside 0.0005 to 0.1 g for each cubic cm of its length.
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
WHERE g_per_cm3 NOT BETWEEN 0.0005 AND 0.1
GROUP BY species

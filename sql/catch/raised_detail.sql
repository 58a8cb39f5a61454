-- Raised numbers at length, at the finest level that any result needs.
-- grain: year, month, length_cm, species, fleet, coast, region, before_survey
WITH cell_lengths AS (
    SELECT member.cell_id, fish.length_cm, CAST(sum(fish.count) AS DOUBLE) AS fish
    FROM catch.measurement AS fish
    JOIN catch.sample AS sample
        ON fish.origin = sample.origin
        AND fish.sample_id = sample.sample_id
        AND fish.species = sample.species
    JOIN catch.cell_sample AS member ON sample.sample_no = member.sample_no
    WHERE fish.count > 0
    GROUP BY member.cell_id, fish.length_cm
)

SELECT
    raising.species,
    raising.fleet,
    raising.coast,
    raising.area,
    raising.region,
    raising.year,
    raising.month,
    raising.before_survey,
    cell_lengths.length_cm,
    exact_sum(raising.factor * cell_lengths.fish) AS numbers -- Number of fish landed.
FROM catch.raising_factor AS raising
JOIN cell_lengths ON raising.cell_id = cell_lengths.cell_id
GROUP BY ALL

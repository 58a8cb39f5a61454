-- The raised length frequency by month and segment, such as gear.
-- grain: species, segment, year, month, length_cm
-- materialise: view
WITH factors AS (
    SELECT
        landed.species, landed.segment, landed.year, landed.month, pool.cell_id,
        fsum(landed.tonnes * 1e6 * shares.share / pool.pooled_mass_g) AS factor
    FROM catch.pool_tonnes AS landed
    JOIN catch.pool_share AS shares ON landed.pool_id = shares.pool_id
    JOIN catch.pool_cell AS pool ON shares.sampled_pool_id = pool.pool_id
    WHERE landed.tonnes > 0 AND landed.segment IS NOT NULL
    GROUP BY ALL
)

SELECT
    factors.species,
    factors.segment,
    factors.year,
    factors.month,
    fish.length_cm,
    fsum(factors.factor * fish.count) AS numbers -- Number of fish landed.
FROM factors
JOIN catch.cell_sample AS member ON factors.cell_id = member.cell_id
JOIN catch.sample AS sample ON member.sample_no = sample.sample_no
JOIN catch.measurement AS fish
    ON sample.origin = fish.origin AND sample.sample_id = fish.sample_id AND sample.species = fish.species
WHERE fish.count > 0
GROUP BY ALL

-- The cells whose samples are summed in each pool.
-- grain: pool_id, cell_id
WITH members AS (
    SELECT pool.pool_id, donor.cell_id
    FROM catch.stratum_pool AS pool
    JOIN catch.nearby_donor AS donor ON pool.pool_id = donor.stratum_id AND pool.step = donor.step
    UNION ALL
    SELECT pool.pool_id, donor.cell_id
    FROM catch.stratum_pool AS pool
    JOIN catch.stratum AS stratum ON pool.stratum_id = stratum.stratum_id
    JOIN catch.monthly_donor AS donor
        ON stratum.month_stratum_id = donor.month_stratum_id AND pool.step = donor.step
    WHERE pool.pool_id = pool.stratum_id
),

pools AS (
    SELECT members.pool_id, exact_sum(cell.mass_g) AS pooled_mass_g
    FROM members
    JOIN catch.cell AS cell ON members.cell_id = cell.cell_id
    GROUP BY members.pool_id
)

SELECT
    members.pool_id,
    members.cell_id,
    pools.pooled_mass_g -- Mass of all the samples in the pool.
FROM members
JOIN pools ON members.pool_id = pools.pool_id

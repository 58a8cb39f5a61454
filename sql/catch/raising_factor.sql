-- How many landed fish each measured fish stands for: landed grams over pooled sample grams,
-- summed over the pools that its cell is in.
-- grain: species, fleet, coast, region, year, month, before_survey, cell_id
SELECT
    landed.species,
    landed.fleet,
    landed.coast,
    landed.area,
    landed.region,
    landed.year,
    landed.month,
    landed.before_survey,
    pool.cell_id,
    exact_sum(landed.tonnes * 1e6 * shares.share / pool.pooled_mass_g) AS factor -- Landed fish for each measured fish.
FROM catch.pool_tonnes AS landed
JOIN catch.pool_share AS shares ON landed.pool_id = shares.pool_id
JOIN catch.pool_cell AS pool ON shares.sampled_pool_id = pool.pool_id
WHERE landed.tonnes > 0
GROUP BY ALL

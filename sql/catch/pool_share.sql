-- The pools of samples behind each pool. Most stand for themselves. Scaling a former month's raised
-- frequency is the same as sharing the tonnage among that month's pools, as its landings were.
-- grain: pool_id, sampled_pool_id
WITH strata AS (
    SELECT
        stratum.stratum_id, stratum.species, stratum.kind, stratum.month_start, stratum.tonnes,
        pool.pool_id, pool.borrowed_month, ladder.reach
    FROM catch.stratum AS stratum
    JOIN catch.stratum_pool AS pool ON stratum.stratum_id = pool.stratum_id
    JOIN catch.ladder AS ladder ON pool.step = ladder.step
),

lent AS (
    SELECT borrower.pool_id, lender.pool_id AS sampled_pool_id, exact_sum(lender.tonnes) AS tonnes
    FROM strata AS borrower
    JOIN strata AS lender
        ON borrower.species = lender.species
        AND borrower.kind = lender.kind
        AND borrower.borrowed_month = lender.month_start
    WHERE borrower.reach = 'former' AND borrower.stratum_id = borrower.pool_id
        AND lender.borrowed_month IS NULL AND lender.tonnes > 0
    GROUP BY borrower.pool_id, lender.pool_id
),

lent_totals AS (SELECT pool_id, exact_sum(tonnes) AS tonnes FROM lent GROUP BY pool_id),

shares AS (
    SELECT lent.pool_id, lent.sampled_pool_id, lent.tonnes / lent_totals.tonnes AS share
    FROM lent
    JOIN lent_totals ON lent.pool_id = lent_totals.pool_id
    UNION ALL
    SELECT pool_id, pool_id, 1.0
    FROM strata
    WHERE reach <> 'former' AND stratum_id = pool_id
)

SELECT
    pool_id,
    sampled_pool_id, -- A pool of catch.pool_cell.
    share -- The share of the tonnage that it raises.
FROM shares

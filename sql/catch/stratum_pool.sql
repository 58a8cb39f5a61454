-- The step at which each stratum is allocated, and the pool of samples that it draws on.
-- grain: stratum_id
WITH nearby AS (SELECT DISTINCT stratum_id, step FROM catch.nearby_donor),

monthly AS (SELECT DISTINCT month_stratum_id, step FROM catch.monthly_donor),

sampled AS (
    SELECT
        stratum.stratum_id, stratum.month_stratum_id, stratum.species, stratum.kind,
        stratum.month_start, stratum.tonnes, ladder.step, ladder.reach, ladder.month_offset
    FROM catch.stratum AS stratum
    LEFT JOIN nearby ON stratum.stratum_id = nearby.stratum_id
    LEFT JOIN monthly ON stratum.month_stratum_id = monthly.month_stratum_id
    LEFT JOIN catch.ladder AS ladder ON least(nearby.step, monthly.step) = ladder.step
),

lending_months AS (
    -- A month lends only what it did not itself borrow from another month.
    SELECT DISTINCT species, kind, month_start
    FROM sampled
    WHERE (reach = 'nearby' OR month_offset = 0) AND tonnes > 0
),

former AS (
    SELECT
        unsampled.stratum_id, ladder.step, lender.month_start,
        min(unsampled.stratum_id) OVER (
            PARTITION BY unsampled.species, unsampled.kind, unsampled.month_start
        ) AS pool_id
    FROM (SELECT stratum_id, species, kind, month_start FROM sampled WHERE step IS NULL) AS unsampled
    ASOF JOIN lending_months AS lender
        ON unsampled.species = lender.species
        AND unsampled.kind = lender.kind
        AND unsampled.month_start > lender.month_start
    JOIN catch.ladder AS ladder ON ladder.reach = 'former'
    CROSS JOIN setting.catch AS rules
    WHERE date_diff('month', lender.month_start, unsampled.month_start) <= rules.former_months
)

SELECT
    sampled.stratum_id,
    coalesce(sampled.step, former.step) AS step, -- The first step that finds samples; null if none does.
    CASE sampled.reach
        WHEN 'nearby' THEN sampled.stratum_id
        WHEN 'month' THEN min(sampled.stratum_id) OVER (PARTITION BY sampled.month_stratum_id, sampled.step)
        ELSE former.pool_id
    END AS pool_id, -- The pool of samples drawn on, numbered after the first stratum that draws on it.
    CASE
        WHEN sampled.month_offset <> 0 THEN CAST(sampled.month_start + to_months(sampled.month_offset) AS DATE)
        ELSE former.month_start
    END AS borrowed_month -- First day of the other month that gave the frequency, if one did.
FROM sampled
LEFT JOIN former ON sampled.stratum_id = former.stratum_id

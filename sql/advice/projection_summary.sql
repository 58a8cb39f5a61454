-- The three statistics of each scenario and the key diagnostic, with Monte Carlo errors from the
-- spread of independent batches of simulations about the whole.
-- grain: model, sensitivity, scenario, area, statistic, percentile
-- role: main
WITH spread AS (
    SELECT
        model, sensitivity, scenario, area, statistic, percentile, whole.value, whole.diagnostic,
        nullif(count(*) * (count(*) - 1), 0) AS divisor,
        fsum((part.value - whole.value) ** 2 ORDER BY part.batch) AS value_squares,
        CASE WHEN count(part.diagnostic) = count(*)
            THEN fsum((part.diagnostic - whole.diagnostic) ** 2 ORDER BY part.batch)
        END AS diagnostic_squares
    FROM advice.projection_percentile AS whole
    JOIN advice.projection_percentile AS part
        USING (model, sensitivity, scenario, area, statistic, percentile)
    WHERE whole.batch = 0 AND part.batch > 0
    GROUP BY model, sensitivity, scenario, area, statistic, percentile, whole.value, whole.diagnostic
),

strain AS (
    SELECT
        model, sensitivity, scenario, area,
        count(*) FILTER (selectivity_changed)::INTEGER AS selectivity_changed,
        count(*) FILTER (shortfall_t > 0)::INTEGER AS fell_short,
        max(shortfall_t)::DOUBLE AS largest_shortfall_t
    FROM advice.projection_draw
    GROUP BY model, sensitivity, scenario, area
)

SELECT
    model,
    sensitivity,
    scenario,
    catches.total_t,
    catches.west_t,
    catches.south_t,
    catches.bycatch_t,
    area,
    statistic,
    percentile,
    spread.value,
    sqrt(value_squares / divisor) AS value_error, -- Monte Carlo standard error of the value.
    spread.diagnostic,
    sqrt(diagnostic_squares / divisor) AS diagnostic_error, -- That of the diagnostic; null if a batch has none.
    area = run.key_area AND statistic = run.key_statistic AND percentile = run.key_percentile
        AS is_key, -- True on the row whose diagnostic is the key diagnostic.
    strain.selectivity_changed, -- Simulations in which this area's catch had to spread to other ages.
    strain.fell_short, -- Simulations in which this area could not supply its catch.
    strain.largest_shortfall_t -- The most that it fell short by, in tonnes.
FROM spread
JOIN strain USING (model, sensitivity, scenario, area)
JOIN advice.projection_scenario AS catches USING (scenario)
CROSS JOIN advice.projection AS run

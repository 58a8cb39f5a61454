-- How closely each fit recovers the truth behind a simulated project; empty for real data.
-- Years in which either value is zero, such as those before any infection, are left out.
-- grain: run, species, area, quantity
WITH paired AS (
    SELECT series.run, series.species, series.area, series.quantity, series.year,
        series.estimate, series.lower, series.upper, truth.value AS truth
    FROM assessment.series AS series
    JOIN input.simulated_truth AS truth USING (species, area, year, quantity)
    WHERE series.estimate > 0 AND truth.value > 0
)
SELECT
    run,
    species,
    area,
    quantity,
    count(*) AS years, -- Years compared.
    CASE WHEN min(estimate) < max(estimate) AND min(truth) < max(truth)
        THEN corr(ln(estimate), ln(truth) ORDER BY year)
    END AS log_correlation, -- Correlation of the logs; null if either series is constant.
    median(estimate / truth) AS median_ratio, -- Median over years of estimate over truth.
    count_if(truth BETWEEN lower AND upper) / nullif(count(lower), 0)
        AS coverage -- Share of years whose 95% interval holds the truth.
FROM paired
GROUP BY run, species, area, quantity

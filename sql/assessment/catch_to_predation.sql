-- Each year's catch against the biomass lost to natural mortality, which is taken as predation.
-- grain: run, species, area, year
-- role: main
WITH landed AS (
    SELECT species, area, year, exact_sum(tonnes) AS catch_t
    FROM catch.annual
    GROUP BY species, area, year
),

-- Landed tonnes filed under `all` are those of no known coast, and add to the coasts'.
-- A record may give a species' catch only as numbers and weights at age, where `all` is the total.
by_area AS (
    SELECT species, 'all' AS area, year, exact_sum(catch_t) AS catch_t
    FROM landed
    GROUP BY species, year
    UNION ALL
    SELECT species, area, year, catch_t
    FROM landed
    QUALIFY area <> 'all' AND NOT bool_or(area = 'all' AND catch_t > 0) OVER (PARTITION BY species, year)
    UNION ALL
    SELECT species, area, year, 1000 * exact_sum(numbers_billion * mean_weight_g)
    FROM catch.at_age
    ANTI JOIN landed USING (species, year)
    GROUP BY species, area, year
    HAVING bool_and(mean_weight_g IS NOT NULL OR numbers_billion = 0)
),

totals AS (
    SELECT
        species, year,
        coalesce(max(catch_t) FILTER (area = 'all'), exact_sum(catch_t)) AS catch_t,
        bool_or(area <> 'all') AS is_split
    FROM by_area
    GROUP BY species, year
),

adults AS (
    SELECT run, species, area, year, fsum(predation_t ORDER BY age) AS adult_predation_t
    FROM assessment.predation_at_age
    WHERE age > 0
    GROUP BY run, species, area, year
),

paired AS (
    SELECT
        loss.run, species, area, year, loss.estimate, loss.lower, loss.upper,
        CASE
            WHEN area = 'all' THEN totals.catch_t
            WHEN totals.is_split THEN coalesce(by_area.catch_t, 0)
        END AS catch_t
    FROM assessment.series AS loss
    LEFT JOIN totals USING (species, year)
    LEFT JOIN by_area USING (species, area, year)
    WHERE loss.quantity = 'predation_t'
)

SELECT
    run,
    species,
    area,
    year,
    estimate AS predation_t, -- Biomass lost to natural mortality at the best fit, in tonnes.
    catch_t, -- Catch in tonnes; null if the year has no record.
    catch_t / nullif(estimate, 0) AS catch_to_predation, -- The catch over that loss.
    catch_t / nullif(upper, 0) AS lower, -- Lower end of its 95% interval, from that of the loss.
    CASE WHEN lower > 0 THEN catch_t / lower END AS upper, -- Upper end of its 95% interval.
    adult_predation_t, -- The part of the loss that was aged 1 or more at the start of the year.
    catch_t / nullif(adult_predation_t, 0) AS catch_to_adult_predation -- The whole catch, of all ages, over that part.
FROM paired
LEFT JOIN adults USING (run, species, area, year)

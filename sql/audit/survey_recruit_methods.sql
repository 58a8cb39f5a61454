-- Recruit estimates whose two biomass methods disagree, or whose numbers and weight miss Method 1.
-- severity: warning
WITH recruits AS (
    SELECT
        r.species, r.area, r.year, r.biomass_method1_t, r.biomass_method2_t,
        r.numbers_billion * r.mean_weight_g * 1000 AS implied_t,
        -- Numbers are commonly given to the nearest million.
        o.total_tolerance * r.biomass_method1_t + 0.5 * r.mean_weight_g AS rounding_t,
        o.recruit_method_tolerance
    FROM survey.recruits AS r
    CROSS JOIN setting.survey AS o
    WHERE r.biomass_method1_t > 0
)
SELECT
    concat_ws(' ', species, area, year) AS subject,
    format('The two methods for {} recruit biomass ({}) in {} differ by {:.0f}%: {:,.0f} t by '
        || 'Method 1 and {:,.0f} t by Method 2.', species, area, year,
        coalesce(100 * abs(biomass_method1_t / nullif(biomass_method2_t, 0) - 1), 100),
        biomass_method1_t, biomass_method2_t) AS message
FROM recruits
WHERE abs(biomass_method1_t - biomass_method2_t) > recruit_method_tolerance * biomass_method2_t
UNION ALL
SELECT
    concat_ws(' ', species, area, year),
    format('Numbers times mean weight of {} recruits ({}) in {} give {:,.0f} t, where Method 1 '
        || 'has {:,.0f} t.', species, area, year, implied_t, biomass_method1_t)
FROM recruits
WHERE abs(implied_t - biomass_method1_t) > rounding_t

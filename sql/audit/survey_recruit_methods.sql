-- Recruit estimates whose two biomass methods disagree, or whose numbers and weight miss Method 1.
-- Derived estimates disagree for one reason in every year, so each series gives one finding.
-- severity: warning
WITH recruits AS (
    SELECT
        r.species, r.area, r.year, r.biomass_method1_t, r.biomass_method2_t, r.source,
        coalesce(abs(r.biomass_method1_t / nullif(r.biomass_method2_t, 0) - 1), 1) AS gap,
        r.numbers_billion * r.mean_weight_g * 1000 AS implied_t,
        -- Numbers are commonly given to the nearest million.
        o.total_tolerance * r.biomass_method1_t + 0.5 * r.mean_weight_g AS rounding_t,
        o.recruit_method_tolerance, o.recruit_share
    FROM survey.recruits AS r
    CROSS JOIN setting.survey AS o
    WHERE r.biomass_method1_t > 0
),
disagreements AS (
    SELECT
        species, area, source, recruit_share, count(*) AS years,
        year_ranges(list_sort(list(year))) AS every_year,
        max(gap) AS largest_gap,
        arg_max(year, (gap, year)) AS worst_year,
        arg_max(biomass_method1_t, (gap, year)) AS method1_t,
        arg_max(biomass_method2_t, (gap, year)) AS method2_t
    FROM recruits
    WHERE gap > recruit_method_tolerance AND biomass_method2_t IS NOT NULL
    GROUP BY species, area, source, recruit_share, if(source = 'supplied', year, NULL)
)
SELECT
    concat_ws(' ', species, area, worst_year) AS subject,
    format('The two methods for {} recruit biomass ({}) in {} differ by {:.0f}%: {:,.0f} t by '
        || 'Method 1 and {:,.0f} t by Method 2.',
        species, area, worst_year, 100 * largest_gap, method1_t, method2_t)
        || if(years > 1, format(' That is the largest gap of those in {}.', every_year), '')
        || if(source = 'derived' AND recruit_share = 'backscatter',
            ' Method 2 splits mixed trawls by backscatter; see survey.recruit_share.', '') AS message
FROM disagreements
UNION ALL
SELECT
    concat_ws(' ', species, area, year),
    format('Numbers times mean weight of {} recruits ({}) in {} give {:,.0f} t, where Method 1 '
        || 'has {:,.0f} t.', species, area, year, implied_t, biomass_method1_t)
FROM recruits
WHERE abs(implied_t - biomass_method1_t) > rounding_t

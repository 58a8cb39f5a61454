-- Figures that are both supplied and derived from raw records, and differ.
-- Amounts differ as a share of the larger; proportions differ by subtraction.
-- severity: warning
WITH supplied_biomass AS (
    SELECT survey, year, species, area, biomass_t
    FROM survey.supplied_estimate
    QUALIFY row_number() OVER (
        PARTITION BY survey, year, species, area ORDER BY vintage DESC NULLS LAST
    ) = 1
),
amounts AS (
    SELECT species, area, year, survey || ' biomass' AS figure, s.biomass_t AS supplied, d.biomass_t AS derived
    FROM supplied_biomass AS s
    JOIN survey.acoustic_estimate AS d USING (survey, year, species, area)
    WHERE area <> 'all' OR (survey, year) NOT IN (SELECT (survey, year) FROM survey.one_coast)
    UNION ALL
    SELECT species, area, year, 'recruit numbers', s.numbers_billion, d.numbers_billion
    FROM survey.recruit_source AS s
    JOIN survey.recruit_source AS d USING (species, area, year)
    WHERE s.source = 'supplied' AND d.source = 'derived'
    UNION ALL
    SELECT species, area, year, 'weights at age', s.mean_weight_g, d.mean_weight_g
    FROM survey.supplied_at_age AS s
    JOIN survey.derived_at_age AS d USING (species, area, year, age)
),
lengths AS (
    SELECT
        survey, year, species, area, min(source) AS one_source, max(source) AS other_source,
        abs(fsum(if(source = 'supplied', numbers, -numbers))) AS gap, max(numbers) AS larger
    FROM survey.length_source
    GROUP BY survey, year, species, area, length_cm
),
differences AS (
    SELECT species, area, year, figure,
        abs(supplied - derived) / nullif(greatest(supplied, derived), 0) AS difference
    FROM amounts
    UNION ALL
    SELECT species, area, year, survey || ' numbers at length', fsum(gap) / nullif(fsum(larger), 0)
    FROM lengths
    GROUP BY survey, year, species, area
    HAVING min(one_source) <> max(other_source)
    UNION ALL
    SELECT species, area, year, 'survey proportions at age', abs(s.proportion - d.proportion)
    FROM survey.supplied_at_age AS s
    JOIN survey.derived_at_age AS d USING (species, area, year, age)
    UNION ALL
    SELECT species, area, year, 'catch proportions at age', abs(s.proportion - d.proportion)
    FROM input.catch_age_proportions AS s
    JOIN survey.key_estimate AS d USING (species, area, year, quarter, age)
    UNION ALL
    SELECT species, 'all', year, 'shares at age 1 by cut-off', source_difference
    FROM survey.age1_share
)
SELECT
    concat_ws(' ', species, area, year) AS subject,
    format('The supplied and derived {} of {} ({}) in {} differ by up to {:.1f}%. '
        || 'The setting survey.prefer picks the {}.',
        figure, species, area, year, 100 * max(difference), o.prefer) AS message
FROM differences
CROSS JOIN setting.survey AS o
WHERE difference > o.total_tolerance
GROUP BY species, area, year, figure, o.prefer

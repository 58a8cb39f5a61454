-- Surveys of the raw records whose name looks like a slip for a better-known one.
-- severity: warning
WITH names AS (
    SELECT survey, count(DISTINCT year) AS years, min(year) AS first_year
    FROM (SELECT survey, year FROM input.strata UNION ALL SELECT survey, year FROM input.survey_biomass)
    GROUP BY survey
),
known AS (
    SELECT survey, years, first_year FROM names WHERE survey NOT IN ('november', 'recruit')
    UNION ALL
    SELECT unnest(['november', 'recruit']), 9999, 0
),
slips AS (
    SELECT n.survey, min(k.survey) AS meant
    FROM names AS n
    JOIN known AS k ON (k.years, -k.first_year, k.survey) > (n.years, -n.first_year, n.survey)
    WHERE n.survey NOT IN ('november', 'recruit')
        -- Names such as leg1 and leg2 differ on purpose.
        AND regexp_replace(n.survey, '\d+', '', 'g') <> regexp_replace(k.survey, '\d+', '', 'g')
        AND resembles(n.survey, k.survey)
    GROUP BY n.survey
)
SELECT
    survey AS subject,
    format('{}, {}: the survey {} is kept apart from {}. If they are one, mend the name or set it '
        || 'in [inputs.codes.survey].', s.source_file, row_list(s.source_row), survey, slips.meant)
        AS message
FROM input.strata AS s
JOIN slips USING (survey)
GROUP BY survey, s.source_file, slips.meant

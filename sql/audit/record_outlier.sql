-- Single landings and acoustic intervals that dwarf the rest of their year, and so sway its total.
-- severity: warning
WITH records AS NOT MATERIALIZED (
    SELECT 'landing' AS kind, species, year(landing_date) AS year, '' AS survey, tonnes AS amount, source_file, source_row
    FROM input.catch
    UNION ALL
    SELECT if(nasc IS NULL, 'density_g_m2', 'nasc'), species, year, survey, coalesce(nasc, density_g_m2), source_file, source_row
    FROM input.acoustic_intervals
),

limits AS (
    -- Among many, the comparison is with the third largest, so that two slips cannot hide each other.
    SELECT kind, species, year, survey, max(amount, 3)[if(count(*) >= 100, 3, 2)] AS next_largest, fsum(amount) AS total, max(amount) AS largest
    FROM records
    WHERE amount > 0
    GROUP BY kind, species, year, survey
    HAVING count(*) >= (SELECT fewest_compared FROM setting.checks)
        AND largest > (SELECT outlier_factor FROM setting.checks) * next_largest
)

SELECT
    concat_ws(' ', species, if(kind = 'landing', 'catch', survey), year) AS subject,
    format(
        '{}, row {}: {}, where the rest reach {}. It is {:.0f}% of their sum. Look for {}.', source_file, source_row,
        if(kind = 'landing',
            format('a landing of {} in {} is {} t', species, year, rounded(amount)),
            format('{} of {} in the {} survey of {} is {}', kind, species, survey, year, rounded(amount))),
        rounded(next_largest), 100 * amount / total, slip_behind(true)
    ) AS message
FROM records
JOIN limits USING (kind, species, year, survey)
CROSS JOIN setting.checks AS rules
WHERE amount > rules.outlier_factor * next_largest AND amount > rules.material_share * total

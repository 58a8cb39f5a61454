-- Intervals, transects and strata whose sizes do not fit one another.
-- severity: warning
WITH usual AS (
    SELECT survey, year, median(distance_nmi) AS usual_nmi FROM input.acoustic_intervals GROUP BY survey, year
),

strata AS (
    SELECT
        survey, year, stratum, area_nmi2, row_at(source_file, source_row) AS place,
        fsum(distance_nmi) AS track_nmi, max(distance_nmi) AS longest_nmi, arg_max(transect, (distance_nmi, transect)) AS longest
    FROM input.strata
    JOIN survey.track USING (survey, year, stratum)
    GROUP BY ALL
),

surfaces AS (
    SELECT
        survey, year, stratum, area_nmi2, row_at(source_file, source_row) AS place,
        median(area_nmi2) OVER years AS usual_nmi2, count(*) OVER years AS years
    FROM input.strata
    WINDOW years AS (PARTITION BY survey, stratum, area)
)

SELECT
    concat_ws(' ', survey, year, stratum) AS subject,
    format(
        '{}, {}: distance_nmi on transect {} is {}, where the usual interval of the {} survey of {} is {}. Look for {}.',
        source_file, row_list(source_row), transect, rounded(max(distance_nmi)), survey, year, rounded(usual_nmi), slip_behind(true)
    ) AS message
FROM input.acoustic_intervals
JOIN usual USING (survey, year)
CROSS JOIN setting.checks AS rules
WHERE distance_nmi > rules.outlier_factor * usual_nmi
GROUP BY survey, year, stratum, transect, source_file, usual_nmi
UNION ALL
SELECT
    concat_ws(' ', survey, year, stratum),
    format(
        '{}: stratum {} of the {} survey of {} has {} nmi², {}. Check the units of area_nmi2 and distance_nmi.',
        place, stratum, survey, year, rounded(area_nmi2),
        if(longest_nmi > rules.longest_transect * sqrt(area_nmi2),
            format('in which the {} nmi of transect {} do not fit', rounded(longest_nmi), longest),
            format('so its {} nmi of transects would lie {} nmi apart', rounded(track_nmi), rounded(area_nmi2 / track_nmi))))
FROM strata
CROSS JOIN setting.checks AS rules
WHERE longest_nmi > rules.longest_transect * sqrt(area_nmi2) OR is_outside(area_nmi2 / track_nmi, rules.transect_spacing_nmi)
UNION ALL
SELECT
    concat_ws(' ', survey, year, stratum),
    format(
        '{}: stratum {} of the {} survey of {} has {} nmi², against {} in other years. Look for {}.',
        place, stratum, survey, year, rounded(area_nmi2), rounded(usual_nmi2), slip_behind(area_nmi2 > usual_nmi2))
FROM surfaces
CROSS JOIN setting.checks AS rules
WHERE years >= rules.established_years AND area_nmi2 NOT BETWEEN usual_nmi2 / rules.size_factor AND usual_nmi2 * rules.size_factor

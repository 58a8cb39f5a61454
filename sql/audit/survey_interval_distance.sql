-- Intervals whose rows, one for each species or layer, disagree on the distance.
-- severity: error
SELECT
    concat_ws(' ', survey, year, stratum, transect, i.interval_no, i.interval_name) AS subject,
    format('{}, {}: interval {} of transect {} has distance_nmi of both {} and {}; expected one.',
        min(i.source_file), row_list(i.source_row), concat_ws(' ', i.interval_no, i.interval_name),
        transect, min(i.distance_nmi), max(i.distance_nmi)) AS message
FROM input.acoustic_intervals AS i
JOIN survey.track AS t USING (survey, year, stratum, transect)
WHERE NOT t.distances_agree
GROUP BY survey, year, stratum, transect, i.interval_no, i.interval_name
HAVING min(i.distance_nmi) < max(i.distance_nmi)

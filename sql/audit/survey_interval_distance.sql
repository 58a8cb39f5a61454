-- Intervals whose rows, one for each species, disagree on the distance.
-- severity: error
SELECT
    concat_ws(' ', survey, year, stratum, transect, i.interval_no) AS subject,
    format('{}, {}: interval {} of transect {} has distance_nmi of both {} and {}; expected one.',
        min(i.source_file), row_list(i.source_row), i.interval_no, transect,
        min(i.distance_nmi), max(i.distance_nmi)) AS message
FROM input.acoustic_intervals AS i
JOIN survey.track AS t USING (survey, year, stratum, transect)
WHERE NOT t.distances_agree
GROUP BY survey, year, stratum, transect, i.interval_no
HAVING min(i.distance_nmi) < max(i.distance_nmi)

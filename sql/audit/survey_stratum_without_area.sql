-- Intervals in a stratum that the strata input does not list, and so has no surface.
-- severity: error
SELECT
    concat_ws(' ', survey, year, stratum) AS subject,
    format('{}, {}: stratum {} of the {} survey of {} has no area. Add it to the strata input.',
        i.source_file, row_list(i.source_row), stratum, survey, year) AS message
FROM input.acoustic_intervals AS i
ANTI JOIN input.strata USING (survey, year, stratum)
GROUP BY survey, year, stratum, i.source_file

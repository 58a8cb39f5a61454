-- Strata with too few transects for a variance, or that belong to neither coast.
-- severity: warning
WITH strata AS (
    SELECT
        survey, year, stratum, s.area, s.source_file, s.source_row,
        coalesce(t.transects, 0) AS transects,
        bool_or(s.area <> 'all') OVER (PARTITION BY survey, year) AS has_coasts
    FROM input.strata AS s
    LEFT JOIN (
        SELECT survey, year, stratum, count(*) AS transects
        FROM survey.track
        GROUP BY survey, year, stratum
    ) AS t USING (survey, year, stratum)
),
faults AS (
    SELECT
        survey, year, stratum, source_file, source_row,
        unnest([
            if(transects = 0, 'has no transects, and counts as holding no fish', NULL),
            if(transects = 1, 'has one transect, so its variance is unknown, and so is the CV '
                || 'of every total that includes it', NULL),
            if(area = 'all' AND has_coasts, 'is filed under all while others have a coast, '
                || 'so neither coast''s estimate includes it', NULL)
        ]) AS fault
    FROM strata
)
SELECT
    concat_ws(' ', survey, year, stratum) AS subject,
    format('{}, row {}: stratum {} of the {} survey of {} {}.',
        source_file, source_row, stratum, survey, year, fault) AS message
FROM faults
WHERE fault IS NOT NULL

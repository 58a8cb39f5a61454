-- Groups of hauls that could be taken for a haul, that hold an unknown haul, or that are unused.
-- severity: error
WITH hauls AS (
    SELECT DISTINCT survey, year, trawl FROM input.trawl_lengths
),
faults AS (
    SELECT
        g.survey, g.year, g.trawl_group, g.source_file, g.source_row,
        unnest([
            -- Spellings of a haul's name are unified, so 01 would be read as the haul 1.
            if((g.survey, g.year, ltrim(lower(g.trawl_group), '0'))
                    IN (SELECT (survey, year, ltrim(lower(trawl), '0')) FROM hauls),
                ['error', 'has the name of a haul. Give it another'], NULL),
            if((g.survey, g.year, g.trawl)
                    IN (SELECT (survey, year, trawl_group) FROM input.trawl_groups)
                    AND g.trawl <> g.trawl_group,
                ['error', format('holds the group {}. List its hauls instead', g.trawl)], NULL),
            if((g.survey, g.year, g.trawl) NOT IN (SELECT (survey, year, trawl) FROM hauls),
                ['warning', format('holds haul {}, which has no measured fish and so counts for '
                    || 'nothing', g.trawl)], NULL),
            if((g.survey, g.year, g.trawl_group) NOT IN (
                    SELECT (survey, year, trawl) FROM survey.trawl_weight WHERE trawl IS NOT NULL),
                ['warning', 'is the trawl of no interval'], NULL)
        ]) AS fault
    FROM input.trawl_groups AS g
)
SELECT
    concat_ws(' ', survey, year, trawl_group) AS subject,
    format('{}, {}: the group {} of the {} survey of {} {}.',
        source_file, row_list(source_row), trawl_group, survey, year, fault[2]) AS message,
    fault[1] AS severity
FROM faults
WHERE fault IS NOT NULL
GROUP BY survey, year, trawl_group, source_file, fault

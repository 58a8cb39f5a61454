-- Revisions in the settings that lack the data they need.
-- severity: warning
WITH faults AS (
    SELECT
        r.name, a.area,
        CASE
            WHEN a.area IS NULL THEN format(
                'is not made: there is no {} estimate from the {} survey of {}', r.species, r.survey, r.year)
            WHEN NOT a.is_blended AND a.original_biomass_t > 0 THEN format(
                'has no survey lengths, or no commercial lengths of {}, to blend in area {}, so {} there',
                r.year, a.area, if(r.method = 'factor', 'only the factor applies', 'nothing changes'))
            WHEN a.revised_biomass_t + a.revised_numbers IS NULL AND a.original_biomass_t > 0 THEN format(
                'is incomplete in area {}: the species input lacks the target strength or survey '
                || 'weight curve of {}', a.area, r.species)
        END AS fault
    FROM setting.survey_revisions AS r
    LEFT JOIN survey.revised_area AS a ON a.revision = r.name
    UNION ALL
    SELECT r.name, 'all', 'has no total: the survey gives only one coast to revise, and its total covers more'
    FROM setting.survey_revisions AS r
    SEMI JOIN (FROM survey.estimate WHERE area = 'all') USING (survey, year, species)
    WHERE r.name NOT IN (SELECT revision FROM survey.revised_estimate WHERE area = 'all')
)
SELECT
    concat_ws(' ', name, area) AS subject,
    format('The survey revision {} {}.', name, fault) AS message
FROM faults
WHERE fault IS NOT NULL

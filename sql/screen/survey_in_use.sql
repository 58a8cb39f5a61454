-- The surveys that the settings give to the rule, an assessment run or a revision.
-- grain: species, survey
WITH named AS (
    SELECT unnest(['anchovy', 'sardine']) AS species, survey FROM setting.advice
    UNION
    SELECT unnest(['anchovy', 'sardine']), 'recruit'
    UNION
    SELECT species, survey FROM setting.survey_revisions
    UNION
    SELECT 'anchovy', trim(value, '"')
    FROM meta.setting
    WHERE regexp_full_match(key, 'assessment\.anchovy\.runs\.[^.]+\.(biomass|absolute)_survey')
    UNION
    SELECT 'sardine', regexp_extract(key, '^assessment\.sardine\.runs\.[^.]+\.surveys\.(.+)\.month$', 1)
    FROM meta.setting
    UNION
    SELECT unnest(regexp_extract(key, '^assessment\.stocks\.([^.]+)\.runs\.[^.]+\.surveys\.(.+)\.month$', ['species', 'survey']))
    FROM meta.setting
    UNION
    -- A stock's run that names no survey chooses among them all, and notes any that it leaves out.
    SELECT species, unnest([survey, 'recruit'])
    FROM survey.estimate
    WHERE species IN (
        SELECT regexp_extract(key, '^assessment\.stocks\.([^.]+)\.runs\.[^.]+\.surveys$', 1) FROM meta.setting
    )
)

SELECT
    species, -- The species.
    survey -- Name of the survey.
FROM named
WHERE survey <> ''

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
)

SELECT
    species, -- The species.
    survey -- Name of the survey.
FROM named
WHERE survey <> ''

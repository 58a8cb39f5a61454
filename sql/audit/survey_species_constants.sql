-- Constants that the survey methods need and the species input leaves blank.
-- severity: warning
WITH uses AS (
    SELECT
        s.species, s.source_file, s.source_row, s.total_length_ratio, c.survey_weight_a,
        c.survey_weight_b,
        s.ts_slope + s.ts_intercept IS NOT NULL AS has_strength,
        s.species IN (SELECT species FROM survey.trawl)
            OR s.species IN (SELECT species FROM survey.revised_area) AS is_trawled,
        s.species IN (SELECT species FROM survey.acoustic_recruits) AS has_recruits,
        s.species IN (
            SELECT species FROM survey.derived_at_age WHERE proportion > 0 AND mean_weight_g IS NULL
        ) AS lacks_weights
    FROM input.species AS s
    JOIN survey.species AS c ON c.species = s.species
),
faults AS (
    SELECT
        species, source_file, source_row,
        unnest([
            if(is_trawled AND has_strength AND total_length_ratio IS NULL,
                'total_length_ratio, so target strength takes measured length as total length', NULL),
            if(has_recruits AND NOT has_strength,
                'target strength, so its recruits have no share of backscatter for Method 2', NULL),
            if(has_recruits AND survey_weight_a + survey_weight_b IS NULL,
                'survey weight curve, so its recruits have no mean weight or share by mass', NULL),
            if(lacks_weights, 'weight curve for ages, so its keys give no weights at age', NULL)
        ]) AS fault
    FROM uses
)
SELECT
    species AS subject,
    format('{}, row {}: {} has no {}.', source_file, source_row, species, fault) AS message
FROM faults
WHERE fault IS NOT NULL

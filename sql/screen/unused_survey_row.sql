-- Rows of the survey inputs that no result reads, and why.
-- grain: source_file, source_row, input, species, year, label, reason
WITH surveyed AS (SELECT DISTINCT survey, species, year FROM survey.estimate),

named_surveys AS (
    SELECT 'survey_biomass' AS input, survey, species, year, source_file, source_row FROM input.survey_biomass
    UNION ALL
    SELECT 'survey_length', survey, species, year, source_file, source_row FROM input.survey_length
    ANTI JOIN (SELECT species, sampled_from AS survey, year FROM survey.key_estimate) USING (survey, species, year)
),

november_rows AS (
    SELECT 'survey_at_age' AS input, species, year, source_file, source_row FROM input.survey_at_age
    UNION ALL
    SELECT 'survey_age1_by_cutoff', species, year, source_file, source_row FROM input.survey_age1_by_cutoff
),

unused AS (
    SELECT input, species, year, 'survey' AS label_of, survey AS label, 'no rule or assessment reads this survey' AS reason,
        survey <> 'recruit' AND (survey, species) NOT IN (SELECT (survey, species) FROM named_surveys GROUP BY survey, species HAVING count(DISTINCT year) > 1)
            AND species IN (SELECT species FROM surveyed SEMI JOIN screen.survey_in_use USING (species, survey)) AS is_odd,
        source_file, source_row
    FROM named_surveys
    ANTI JOIN (FROM screen.survey_in_use WHERE survey <> 'recruit') USING (species, survey)
    -- The surveys of a species without a model are kept for the record, unless they seem misspelt.
    WHERE species IN (SELECT species FROM screen.survey_in_use)
        OR EXISTS (SELECT 1 FROM surveyed WHERE surveyed.species = named_surveys.species AND resembles(named_surveys.survey, surveyed.survey))
    UNION ALL
    SELECT 'survey_biomass', species, year, NULL, NULL, 'it is of one coast, and the other years are of all areas', true, source_file, source_row
    FROM input.survey_biomass
    ANTI JOIN (FROM survey.estimate WHERE area = 'all') AS total USING (survey, species, year)
    SEMI JOIN (
        SELECT survey, species FROM survey.estimate GROUP BY survey, species HAVING bool_or(area = 'all') AND count(DISTINCT area) = 2
    ) USING (survey, species)
    UNION ALL
    SELECT 'otoliths', species, year, 'reader', reader, 'the settings choose other readers', false, source_file, source_row
    FROM input.otoliths
    JOIN survey.species USING (species)
    WHERE len(readers) > 0 AND NOT coalesce(reader IN readers, false)
    UNION ALL
    SELECT 'otoliths', species, year, NULL, NULL, 'that quarter has no lengths to age', false, source_file, source_row
    FROM (FROM input.otoliths WHERE source = 'catch' AND quarter IS NOT NULL)
    SEMI JOIN (FROM survey.length_to_age WHERE sampled_from = 'catch') USING (species, year)
    ANTI JOIN survey.length_to_age USING (species, year, quarter)
    SEMI JOIN (FROM survey.species WHERE NOT pooled_key) USING (species)
    UNION ALL
    SELECT input, species, year, NULL, NULL, 'that year has no survey estimate', true, source_file, source_row
    FROM november_rows
    WHERE species IN (SELECT species FROM surveyed) AND (species, year) NOT IN (SELECT (species, year) FROM surveyed)
    UNION ALL
    SELECT 'trawl_lengths', species, year, 'trawl', trawl, 'no interval with this species names this trawl', false, source_file, source_row
    FROM input.trawl_lengths
    ANTI JOIN (
        SELECT survey, year, species, haul AS trawl
        FROM survey.trawl_member SEMI JOIN survey.trawl_weight USING (survey, year, species, trawl)
    ) USING (survey, year, species, trawl)
    UNION ALL
    SELECT 'fish_weights', species, year, NULL, NULL, 'the table of species gives a survey weight curve', false, source_file, source_row
    FROM input.fish_weights
    SEMI JOIN (FROM input.species WHERE survey_weight_a IS NOT NULL) USING (species)
)

SELECT DISTINCT
    source_file,
    source_row,
    input, -- The input that holds the row.
    species,
    year,
    label_of, -- The column whose label nothing matches, if that is the reason.
    label, -- That label.
    reason, -- Why the row is not used.
    is_odd -- Whether that suggests a slip even if the label resembles no other.
FROM unused

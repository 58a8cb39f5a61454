-- Rare labels that resemble a common one, where no table lists the labels that may be used.
-- severity: warning
WITH labels AS (
    SELECT 'species' AS label_of, '' AS among, species AS label, year, source_file, source_row FROM input.survey_biomass
    UNION ALL SELECT 'species', '', species, year, source_file, source_row FROM input.recruit_survey
    UNION ALL SELECT 'species', '', species, year, source_file, source_row FROM input.survey_at_age
    UNION ALL SELECT 'species', '', species, year, source_file, source_row FROM input.survey_length
    UNION ALL SELECT 'species', '', species, year, source_file, source_row FROM input.catch_tonnes
    UNION ALL SELECT 'species', '', species, year, source_file, source_row FROM input.catch_length
    UNION ALL SELECT 'species', '', species, year, source_file, source_row FROM input.catch_length_proportions
    UNION ALL SELECT 'species', '', species, year, source_file, source_row FROM input.catch_at_age
    UNION ALL SELECT 'species', '', species, year, source_file, source_row FROM input.catch_before_survey
    UNION ALL SELECT 'species', '', species, year, source_file, source_row FROM input.recruit_cutoffs
    UNION ALL SELECT 'species', '', species, year, source_file, source_row FROM input.tac_history
    UNION ALL SELECT 'species', '', species, year(landing_date), source_file, source_row FROM input.catch
    WHERE NOT EXISTS (SELECT 1 FROM input.species)
    UNION ALL SELECT 'region', '', region, year, source_file, source_row FROM input.regional_shares
    UNION ALL SELECT 'reader', species, reader, year, source_file, source_row FROM input.otoliths WHERE reader IS NOT NULL
),

uses AS (
    SELECT label_of, among, label, count(*) AS uses, max(year) AS year, min(source_file) AS source_file
    FROM labels
    WHERE label_of <> 'species' OR NOT EXISTS (SELECT 1 FROM input.species)
    GROUP BY ALL
),

known AS (
    SELECT label_of, among, label AS known, uses FROM uses
    UNION ALL
    SELECT DISTINCT 'species', '', species, 1e9 FROM screen.survey_in_use
),

strays AS (
    SELECT label_of, among, label, year, source_file, arg_max(known, (known.uses, known)) AS meant
    FROM uses
    JOIN known USING (label_of, among)
    CROSS JOIN setting.checks AS rules
    WHERE resembles(label, known) AND uses.uses <= rules.material_share * known.uses AND length(known) > 3
    GROUP BY label_of, among, label, year, source_file
)

SELECT
    concat_ws(' ', meant, label, strays.year) AS subject,
    format('{}, {}: the {} "{}" is taken as one of its own. Did you mean {}?', labels.source_file, row_list(source_row), label_of, label, meant) AS message
FROM strays
JOIN labels USING (label_of, among, label)
GROUP BY label_of, label, meant, strays.year, labels.source_file

-- Survey lengths that are not whole classes apart, so that the class midpoints would be wrong.
-- severity: warning
WITH lengths AS (
    SELECT species, length_cm, source_file, source_row FROM input.trawl_lengths
    UNION ALL
    SELECT species, length_cm, source_file, source_row FROM input.survey_length
),
edges AS (
    SELECT species, min(l.length_cm) AS edge_cm, s.length_step_cm
    FROM lengths AS l
    JOIN input.species AS s USING (species)
    GROUP BY species, s.length_step_cm
)
SELECT
    species AS subject,
    format('{}, {}: length_cm is not the lower edge of a {} cm class of {} counted from {} cm. '
        || 'Check length_step_cm in the species input. Exact lengths of trawled fish are counted '
        || 'into classes with one_row_per_fish or repeated_rows = "sum" in [[inputs.files]].',
        source_file, row_list(source_row), length_step_cm, species, edge_cm) AS message
FROM lengths
JOIN edges USING (species)
WHERE abs(length_cm - class_containing(length_cm, edge_cm, length_step_cm)) > 1e-5
GROUP BY species, source_file, length_step_cm, edge_cm

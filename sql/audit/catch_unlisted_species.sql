-- Species in the raw catch records that the table of species does not list: perhaps misspelt.
-- severity: warning
WITH named AS (
    SELECT species, source_file, min(source_row) AS source_row FROM input.catch GROUP BY species, source_file
    UNION ALL
    SELECT species, source_file, min(source_row) FROM catch.sample GROUP BY species, source_file
    UNION ALL
    SELECT target, source_file, min(source_row) FROM catch.measured_sample
    WHERE target IS NOT NULL GROUP BY target, source_file
)

SELECT
    species AS subject,
    format('{}, row {}: {} is not in the table of species, and is taken as a species of its own.', source_file, min(source_row), species)
    || coalesce((
        SELECT ' Did you mean ' || min(listed.species) || '?' FROM input.species AS listed WHERE resembles(named.species, listed.species)
    ), '') AS message
FROM named
WHERE species NOT IN (SELECT listed.species FROM input.species AS listed)
    AND EXISTS (SELECT 1 FROM input.species)
GROUP BY species, source_file

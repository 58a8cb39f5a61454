-- Otoliths that no key uses, readers who are pooled or unknown, and keys without standard errors.
-- severity: notice
WITH collections AS (
    SELECT
        species, o.source, o.year, s.pooled_key,
        count(DISTINCT o.reader) > 1 AND len(s.readers) = 0 AS pools_readers
    FROM input.otoliths AS o
    LEFT JOIN survey.species AS s USING (species)
    GROUP BY species, o.source, o.year, o.area, o.quarter, s.pooled_key, s.readers
),
listed_readers AS (
    SELECT species, unnest(readers) AS reader
    FROM survey.species
    SEMI JOIN input.otoliths USING (species)
)
SELECT
    concat_ws(' ', species, source) AS subject,
    format('The {} otoliths of {} from {} make no key: there is no length frequency to apply '
        || 'them to, no listed reader read them, or the species input lacks the species.',
        source, species,
        year_ranges(list_sort(list(DISTINCT year)))) AS message,
    'notice' AS severity
FROM collections AS c
WHERE NOT EXISTS (
    SELECT 1 FROM survey.key_estimate AS k
    WHERE k.species = c.species AND k.sampled_from = c.source AND (c.pooled_key OR k.year = c.year)
)
GROUP BY species, source
UNION ALL
SELECT
    species,
    format('Keys of {0} pool several readers. If they read the same otoliths, the standard errors '
        || 'are too small: choose with survey.species.{0}.readers.', species),
    'warning'
FROM collections
WHERE pools_readers
GROUP BY species
UNION ALL
SELECT
    species,
    format('The setting survey.species.{0}.readers names {1}, who read no {0} otoliths.',
        species, reader),
    'warning'
FROM listed_readers
ANTI JOIN input.otoliths USING (species, reader)
UNION ALL
SELECT
    concat_ws(' ', species, sampled_from),
    format('Proportions at age from {} of the {} keys of {} have no standard error, because the '
        || 'number of fish measured is unknown.', count(DISTINCT key_name), sampled_from, species),
    'notice'
FROM survey.key_estimate
WHERE fish_measured IS NULL
GROUP BY species, sampled_from

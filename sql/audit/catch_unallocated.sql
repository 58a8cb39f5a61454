-- Landed tonnage that no step of the ladder gives a length frequency.
-- severity: error
WITH unallocated AS (
    SELECT landed.species, landed.kind, landed.year, landed.month, landed.landing_id, landed.tonnes
    FROM catch.allocation AS landed
    WHERE landed.step IS NULL AND landed.tonnes > 0 AND EXISTS (SELECT 1 FROM catch.sample)
),

-- A build that stops shows no warnings, so the likely cause goes in this message.
excluded AS (
    SELECT
        species,
        format(
            '. Samples of it that were excluded: {:,}, such as {}', count(*),
            arg_min(format('{} ({}, row {}), as {}', sample_id, source_file, source_row, exclusion), sample_no)
        ) AS exclusions
    FROM catch.sample
    WHERE exclusion IS NOT NULL
    GROUP BY species
)

SELECT
    format('{} {}-{:02d}', species, year, month) AS subject,
    concat(
        format(
            '{} t of {} landed in {} has no sample at any step: ',
            round(exact_sum(tonnes), 6), concat_ws(' ', nullif(kind, 'any'), species), month_name(year, month)
        ),
        CASE WHEN count(*) = 1 THEN 'landing ' ELSE 'landings ' END,
        array_to_string(min(landing_id, 20), ', '),
        CASE WHEN count(*) > 20 THEN format(' and {:,} more', count(*) - 20) END,
        exclusions,
        CASE rules.unallocated
            WHEN 'error' THEN '. Add samples, or set unallocated = "warning" under [catch] to go on without it.'
            ELSE '. It counts in tonnes but not in numbers.'
        END
    ) AS message,
    rules.unallocated AS severity
FROM unallocated
LEFT JOIN excluded USING (species)
CROSS JOIN setting.catch AS rules
GROUP BY species, kind, year, month, exclusions, rules.unallocated

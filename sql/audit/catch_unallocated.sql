-- Landed tonnage that no step of the ladder gives a length frequency.
-- severity: error
WITH unallocated AS (
    SELECT landed.species, landed.kind, landed.year, landed.month, landed.landing_id, landed.tonnes
    FROM catch.allocation AS landed
    WHERE landed.step IS NULL AND landed.tonnes > 0 AND EXISTS (SELECT 1 FROM catch.sample)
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
        CASE rules.unallocated
            WHEN 'error' THEN '. Add samples, or set unallocated = "warning" under [catch] to go on without it.'
            ELSE '. It counts in tonnes but not in numbers.'
        END
    ) AS message,
    rules.unallocated AS severity
FROM unallocated
CROSS JOIN setting.catch AS rules
GROUP BY species, kind, year, month, rules.unallocated

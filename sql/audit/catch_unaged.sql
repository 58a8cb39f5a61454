-- Years with catch otoliths that have no annual numbers at age, since part of the catch has no age.
-- severity: warning
SELECT
    format('{} {}', species, year) AS subject,
    format(
        'The {} catch of {} has no annual numbers at age for {}: {}',
        species, year,
        array_to_string(list(DISTINCT if(area = 'all', 'all areas', 'the ' || area) ORDER BY if(area = 'all', 'all areas', 'the ' || area)), ' or '),
        format(
            CASE lacks
                WHEN 'otoliths' THEN 'there are no otoliths for quarter {}. Otoliths with a blank quarter serve any that has none.'
                WHEN 'lengths' THEN 'some of the catch of quarter {} has no lengths.'
                ELSE 'its juvenile bycatch has no cut-off length in quarter {}.'
            END,
            array_to_string(list(DISTINCT quarter ORDER BY quarter), ', ')
        )
    ) AS message
FROM catch.unaged_quarter
GROUP BY species, year, lacks

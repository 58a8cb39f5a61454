-- Length classes that a key had to fill, or aged from one otolith. survey.age_length_key flags each.
-- severity: notice
WITH classes AS (
    SELECT DISTINCT
        key_name, k.species, k.sampled_from, length_cm, f.numbers,
        CASE
            WHEN k.filled = 'below' THEN 'lie below the aged range and count as age 0'
            WHEN k.filled = 'above' THEN 'lie above the aged range and count as the plus group'
            WHEN k.filled = 'neighbours' THEN 'have no otoliths and take those of their neighbours'
            WHEN k.fish_aged = 1 THEN 'have one otolith, which adds no ageing variance'
        END AS gap
    FROM survey.age_length_key AS k
    JOIN survey.length_to_age AS f USING (key_name, length_cm)
),
totals AS (
    SELECT key_name, fsum(numbers) AS numbers
    FROM classes
    GROUP BY key_name
),
gaps AS (
    SELECT
        key_name, c.species, c.sampled_from, c.gap, count(*) AS classes,
        fsum(c.numbers) / totals.numbers AS share
    FROM classes AS c
    JOIN totals USING (key_name)
    WHERE c.gap IS NOT NULL
    GROUP BY key_name, c.species, c.sampled_from, c.gap, totals.numbers
)
SELECT
    concat_ws(' ', species, sampled_from) AS subject,
    format('Length classes in the {} keys of {} {}: {} in {} of the keys, holding at most {:.1f}% '
        || 'of the fish ({}).', sampled_from, species, gap, sum(classes), count(*),
        100 * max(share), arg_max(key_name, (share, key_name))) AS message
FROM gaps
GROUP BY species, sampled_from, gap

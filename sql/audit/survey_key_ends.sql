-- Fish beyond the lengths that were aged, whose assumed age the nearest otoliths do not bear out.
-- severity: warning
WITH ends AS (
    SELECT
        key_name, min(length_cm) AS shortest_cm, max(length_cm) AS longest_cm,
        arg_min(age, (length_cm, age)) AS youngest, arg_max(age, (length_cm, age)) AS oldest
    FROM survey.key_otoliths
    GROUP BY key_name
),

beyond AS (
    SELECT
        key_name, k.species, k.sampled_from, k.year, k.filled, k.age,
        if(filled = 'below', shortest_cm, longest_cm) AS end_cm, if(filled = 'below', youngest, oldest) AS end_age,
        fsum(f.numbers) / any_value(totals.numbers) AS share
    FROM survey.age_length_key AS k
    JOIN survey.length_to_age AS f USING (key_name, length_cm)
    JOIN (SELECT key_name, fsum(numbers) AS numbers FROM survey.length_to_age GROUP BY key_name) AS totals USING (key_name)
    JOIN ends USING (key_name)
    WHERE filled IN ('below', 'above')
    GROUP BY ALL
),

files AS (SELECT species, source AS sampled_from, min(source_file) AS source_file FROM input.otoliths GROUP BY ALL)

SELECT
    concat_ws(' ', species, sampled_from, year) AS subject,
    arg_max(format(
        '{}: {:.0f}% of the fish of {} are {} than any aged, and count as age {}, although the nearest aged, at {:g} cm, is {}. Add otoliths of those lengths.',
        source_file, 100 * share, key_name, if(filled = 'below', 'shorter', 'longer'), age, end_cm, end_age
    ), (share, key_name)) AS message
FROM beyond
JOIN files USING (species, sampled_from)
CROSS JOIN setting.checks AS rules
-- A share is doubted sooner the further the assumed age is from the nearest one read.
WHERE abs(age - end_age) > 1 AND share * abs(age - end_age) >= rules.material_share
    OR age <> end_age AND share >= rules.unaged_share
GROUP BY species, sampled_from, year, filled

-- The otoliths behind each key, by length class and age.
-- A coast takes its own otoliths, else those filed under `all`; `all` takes every area's.
-- A quarter takes its own, else those with no quarter.
-- grain: key_name, length_cm, age
WITH readings AS (
    SELECT
        o.species, o.source, o.area, o.year, o.reader, o.length_cm, o.count,
        if(o.source = 'catch', o.quarter, NULL) AS catch_quarter,
        least(o.age, s.plus_age) AS grouped_age,
        s.pooled_key, s.length_step_cm,
        if(len(s.readers) = 0, 0, list_position(s.readers, o.reader)) AS preference
    FROM input.otoliths AS o
    JOIN survey.species AS s ON s.species = o.species
    WHERE o.count > 0
    QUALIFY preference = min(preference) OVER (
        PARTITION BY o.species, o.source, o.area, o.year, catch_quarter
    )
),
keys AS (
    SELECT key_name, species, sampled_from, area, year, quarter, min(length_cm) AS edge_cm
    FROM survey.length_to_age
    GROUP BY key_name, species, sampled_from, area, year, quarter
),
nearest AS (
    SELECT
        k.key_name, r.grouped_age, r.count,
        class_containing(r.length_cm, k.edge_cm, r.length_step_cm) AS class_cm
    FROM keys AS k
    JOIN readings AS r ON r.species = k.species AND r.source = k.sampled_from
    WHERE (r.pooled_key OR r.year = k.year)
        AND (k.area = 'all' OR r.area IN (k.area, 'all'))
        AND (r.catch_quarter IS NULL OR r.catch_quarter = k.quarter)
    QUALIFY rank() OVER (
        PARTITION BY k.key_name
        ORDER BY r.catch_quarter IS NULL, k.area NOT IN ('all', r.area)
    ) = 1
)
SELECT
    key_name,
    class_cm AS length_cm, -- Lower edge of the length class.
    grouped_age AS age, -- Age; the oldest is a plus group.
    sum(count)::INTEGER AS otoliths -- Otoliths of this length and age.
FROM nearest
GROUP BY key_name, class_cm, grouped_age

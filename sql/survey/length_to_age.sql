-- The length frequencies that a key could turn into ages: surveys and quarterly catch.
-- grain: key_name, length_cm
WITH catch_totals AS (
    SELECT species, year, quarter, length_cm, numbers, unnest(list_distinct([area, 'all'])) AS total
    FROM catch.quarterly_length
),
catch_measured AS (
    SELECT species, year, quarter, fish_measured, unnest(list_distinct([area, 'all'])) AS total
    FROM catch.quarterly_measured
),
frequencies AS (
    SELECT
        species, survey AS sampled_from, area, year, NULL::INTEGER AS quarter,
        length_cm, numbers, m.measured
    FROM survey.length
    JOIN (
        SELECT survey, year, species, area, known_sum(fish_measured) AS measured
        FROM survey.length
        WHERE numbers > 0
        GROUP BY survey, year, species, area
    ) AS m USING (survey, year, species, area)
    WHERE survey <> 'catch'
    UNION ALL
    SELECT species, 'catch', total, year, quarter, length_cm, numbers, m.measured
    FROM catch_totals
    LEFT JOIN (
        SELECT species, total, year, quarter, fsum(fish_measured) AS measured
        FROM catch_measured
        GROUP BY species, total, year, quarter
    ) AS m USING (species, total, year, quarter)
    -- One coast's catch must not pass for the total while the other's lengths are missing.
    WHERE total <> 'all' OR (species, year, quarter) NOT IN (
        SELECT (species, fishing_year, quarter)
        FROM catch.incomplete_month
        WHERE lacks = 'lengths' AND fleet <> 'anchovy_bycatch'
    )
),
classes AS (
    SELECT
        concat_ws(' ', f.species, f.sampled_from, f.area, f.year, 'Q' || f.quarter) AS key_name,
        f.species, f.sampled_from, f.area, f.year, f.quarter, f.numbers, f.measured,
        class_containing(
            f.length_cm,
            min(f.length_cm) OVER (PARTITION BY f.species, f.sampled_from),
            s.length_step_cm
        ) AS class_cm
    FROM frequencies AS f
    JOIN survey.species AS s ON s.species = f.species
    SEMI JOIN input.otoliths AS o ON o.species = f.species AND o.source = f.sampled_from
    WHERE f.numbers > 0
)
SELECT
    key_name, -- Names the frequency and its key.
    species,
    sampled_from, -- The name of the survey, or the commercial catch (catch).
    area,
    year,
    quarter, -- Quarter of the fishing year; null for a survey.
    class_cm AS length_cm, -- Lower edge of the length class.
    fsum(numbers) AS numbers, -- Raised number of fish.
    nullif(measured, 0) AS fish_measured -- Fish really measured for the whole frequency, where known.
FROM classes
GROUP BY key_name, species, sampled_from, area, year, quarter, class_cm, measured

-- Numbers at length of each revised survey, by area and, where every area has them, in all.
-- grain: revision, area, length_cm
WITH areas AS (
    SELECT
        revision, a.survey, a.year, a.species, b.length_cm,
        b.proportion * a.revised_numbers AS fish,
        unnest(list_distinct([area, 'all'])) AS total
    FROM survey.revised_area AS a
    JOIN survey.blended_length AS b USING (revision, area)
    WHERE a.revised_numbers IS NOT NULL
)
SELECT
    revision,
    survey,
    year,
    species,
    total AS area, -- West, south or all.
    length_cm,
    fsum(fish) AS numbers, -- Fish in the sea.
    'derived' AS source -- Always derived.
FROM areas
SEMI JOIN (SELECT revision, area AS total FROM survey.revised_estimate WHERE numbers IS NOT NULL)
    USING (revision, total)
GROUP BY revision, survey, year, species, total, length_cm

-- Steps between pool areas through their neighbours, as far as the ladder reaches.
-- Two areas are neighbours when either lists the other.
-- grain: pool_area, other_area
WITH RECURSIVE listed AS (
    SELECT pool_area, unnest(regexp_extract_all(neighbours, '\S+')) AS neighbour
    FROM input.pool_areas
),

borders AS (
    SELECT pool_area, neighbour FROM listed
    UNION
    SELECT neighbour, pool_area FROM listed
),

walks AS (
    SELECT DISTINCT pool_area, pool_area AS other_area, 0 AS distance
    FROM catch.stratum
    WHERE pool_area IS NOT NULL
    UNION
    SELECT walks.pool_area, borders.neighbour AS other_area, walks.distance + 1 AS distance
    FROM walks
    JOIN borders ON walks.other_area = borders.pool_area
    WHERE walks.distance < (SELECT max(ladder.pool_areas) FROM catch.ladder AS ladder)
)

SELECT
    pool_area,
    other_area, -- A pool area within reach of it.
    min(distance) AS distance -- Fewest steps between the two.
FROM walks
GROUP BY pool_area, other_area

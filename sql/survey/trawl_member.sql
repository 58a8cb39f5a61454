-- The hauls behind each name that an interval can give as its trawl: a haul itself, or the hauls
-- of a group that caught the species. A group's sample has as many fish as its hauls together.
-- grain: survey, year, species, trawl, haul
WITH hauls AS (
    SELECT survey, year, species, trawl AS haul, fsum(count) AS fish_measured
    FROM input.trawl_lengths
    WHERE count > 0
    GROUP BY survey, year, species, trawl
),
members AS (
    SELECT
        h.survey, h.year, h.species, g.trawl_group AS trawl, h.haul, h.fish_measured,
        coalesce(g.weight, 1) AS weight
    FROM input.trawl_groups AS g
    JOIN hauls AS h ON h.survey = g.survey AND h.year = g.year AND h.haul = g.trawl
    WHERE coalesce(g.weight, 1) > 0
),
totals AS (
    SELECT survey, year, species, trawl, fsum(weight) AS weight, fsum(fish_measured) AS fish_measured
    FROM members
    GROUP BY survey, year, species, trawl
)
SELECT
    survey,
    year,
    species,
    trawl, -- The haul or group, as intervals name it.
    m.haul, -- A haul in it.
    m.weight / t.weight AS share, -- The haul's share of the fish.
    share * t.fish_measured / m.fish_measured AS factor, -- What the haul's counts are multiplied by.
    true AS is_group -- Whether the trawl is a group of trawl_groups.
FROM members AS m
JOIN totals AS t USING (survey, year, species, trawl)
UNION ALL
SELECT survey, year, species, haul, haul, 1, 1, false
FROM hauls

-- The length of each transect. An interval counts once, however many species and layers it holds.
-- grain: survey, year, stratum, transect
WITH intervals AS (
    SELECT
        survey, year, stratum, transect,
        min(distance_nmi) AS shortest_nmi,
        max(distance_nmi) AS longest_nmi
    FROM input.acoustic_intervals
    GROUP BY survey, year, stratum, transect, interval_no, interval_name
)
SELECT
    survey,
    year,
    stratum,
    transect,
    count(*)::INTEGER AS intervals, -- Intervals on the transect.
    fsum(longest_nmi) AS distance_nmi, -- Length of the transect.
    bool_and(shortest_nmi = longest_nmi) AS distances_agree -- Whether all rows of an interval give one distance.
FROM intervals
GROUP BY survey, year, stratum, transect

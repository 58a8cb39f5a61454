-- What each segment is matched by, at the steps that compare a given set of further strata.
-- grain: segment, same_strata
WITH segments AS (
    SELECT gear, vessel_class, port, metier FROM catch.reported_landing
    UNION
    SELECT gear, vessel_class, port, metier FROM catch.measured_sample
)

SELECT DISTINCT
    segment_of(rules.strata, gear, vessel_class, port, metier) AS segment, -- The values of the further strata, such as gear; null if none is set.
    steps.same_strata,
    coalesce(segment_of(string_split(steps.same_strata, ' '), gear, vessel_class, port, metier), '') AS match_key -- What a sample must share with the landing at those steps.
FROM segments
CROSS JOIN (SELECT DISTINCT same_strata FROM catch.ladder) AS steps
CROSS JOIN setting.catch AS rules

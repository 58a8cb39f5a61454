-- The kept samples, grouped into cells. No step of the ladder can tell a cell's samples apart,
-- so allocation works on cells and its cost does not grow with the samples in one.
-- grain: sample_no
SELECT
    sample_no,
    min(sample_no) OVER (
        PARTITION BY species, kind, origin, target, segment, coast, pool_area, week_start, month_start
    ) AS cell_id -- The cell: kept samples of one species, kind, origin, target, segment, place, week and month.
FROM catch.sample
WHERE exclusion IS NULL

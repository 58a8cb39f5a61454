-- The kept samples, summed by cell.
-- grain: cell_id
SELECT
    member.cell_id,
    sample.species,
    sample.kind,
    sample.origin,
    sample.target,
    sample.coast,
    sample.pool_area,
    sample.week_start,
    sample.month_start,
    count(*) AS samples, -- Number of samples.
    CAST(sum(sample.fish_measured) AS BIGINT) AS fish_measured,
    exact_sum(sample.mass_g) AS mass_g,
    sample.segment
FROM catch.cell_sample AS member
JOIN catch.sample AS sample ON member.sample_no = sample.sample_no
GROUP BY ALL

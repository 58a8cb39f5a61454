-- The samples behind each raised frequency, which is the sum of their counts times their factors.
-- grain: species, fleet, coast, year, month, sample_no
-- materialise: view
SELECT
    raising.species,
    raising.fleet,
    raising.coast,
    raising.year,
    raising.month,
    sample.sample_no,
    sample.origin,
    sample.sample_id,
    sample.fish_measured,
    fsum(raising.factor) AS factor,
    fsum(raising.factor * sample.mass_g) / 1e6 AS raised_t -- Landed tonnes that the sample stands for.
FROM catch.raising_factor AS raising
JOIN catch.cell_sample AS member ON raising.cell_id = member.cell_id
JOIN catch.sample AS sample ON member.sample_no = sample.sample_no
GROUP BY ALL

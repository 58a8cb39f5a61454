-- In each month, numbers times mean weights of juveniles and adults should equal the tonnage, and
-- the weight curve should not need scaling by more than a factor of two to get there.
-- severity: warning
WITH weighed AS (
    SELECT species, year, month, exact_sum(numbers * mean_weight_g / 1e6) AS tonnes
    FROM catch.monthly_at_age
    WHERE mean_weight_g IS NOT NULL
    GROUP BY species, year, month
),

landed AS (
    SELECT species, year, month, exact_sum(tonnes) AS tonnes FROM catch.tonnes GROUP BY species, year, month
)

SELECT
    format('{} {}-{:02d}', species, year, month) AS subject,
    format(
        'Numbers times weights of {} in {} give {:,.3f} t, but {:,.3f} t were landed.',
        species, month_name(year, month), weighed.tonnes, landed.tonnes
    ) AS message
FROM weighed
JOIN landed USING (species, year, month)
WHERE abs(weighed.tonnes - landed.tonnes) > 1e-6 * (1 + landed.tonnes)
UNION ALL
SELECT
    format('{} {}-{:02d}', species, year, month),
    format(
        'The tonnage of {} in {} ({}) is {:.3g} times what its numbers at length weigh by the curve. Check the units of both.',
        species, month_name(year, month), area, scale
    )
FROM catch.weight_scale
WHERE scale NOT BETWEEN 0.5 AND 2

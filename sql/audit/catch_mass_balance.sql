-- Tonnes on the landing sheets must equal the tonnes that the samples were raised to, plus those
-- listed as unallocated.
-- severity: error
WITH parts AS (
    SELECT species, exact_sum(tonnes) AS landed_t, 0 AS accounted_t FROM input.catch GROUP BY species
    UNION ALL
    SELECT species, 0, exact_sum(tonnes) FROM catch.pool_tonnes WHERE step IS NULL GROUP BY species
    UNION ALL
    SELECT raising.species, 0, exact_sum(raising.factor * cell.mass_g / 1e6)
    FROM catch.raising_factor AS raising
    JOIN catch.cell AS cell ON raising.cell_id = cell.cell_id
    GROUP BY raising.species
)

SELECT
    species AS subject,
    format('{:,.3f} t of {} were landed, but {:,.3f} t are raised or listed as unallocated.', exact_sum(landed_t), species, exact_sum(accounted_t)) AS message
FROM parts
GROUP BY species
HAVING abs(exact_sum(landed_t) - exact_sum(accounted_t)) > 1e-6 + 1e-8 * exact_sum(landed_t)

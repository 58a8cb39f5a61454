-- A sum in binary fixed point, so that not even its last bit depends on the order of the rows.
-- It resolves 1e-18 and holds up to 1e20.
CREATE TEMP MACRO exact_sum(addend) AS
CAST(sum(CAST(addend * pow(2, 60) AS HUGEINT)) AS DOUBLE) / pow(2, 60)

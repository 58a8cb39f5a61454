-- A sum in fixed point, so that not even its last bit depends on the order of the rows.
CREATE TEMP MACRO exact_sum(addend) AS CAST(sum(CAST(addend AS DECIMAL(38, 18))) AS DOUBLE)

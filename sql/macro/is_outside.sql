-- Whether an amount lies outside a range that the settings give as [lowest, highest].
CREATE TEMP MACRO is_outside(amount, limits) AS amount NOT BETWEEN limits[1] AND limits[2]

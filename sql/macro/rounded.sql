-- An amount as a finding gives it: whole if large, and else to three digits.
CREATE TEMP MACRO rounded(amount) AS
if(abs(amount) >= 100, format('{:,.0f}', amount::DOUBLE), format('{:.3g}', amount::DOUBLE))

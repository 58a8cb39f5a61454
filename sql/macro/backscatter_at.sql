-- Backscattering cross-section (m², per kg or per fish) from target strength at a total length.
CREATE TEMP MACRO backscatter_at(total_length_cm, slope, intercept) AS
10 ** ((slope * log10(total_length_cm) + intercept) / 10)

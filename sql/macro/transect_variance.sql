-- Variance of a stratum's mean density over its transects (Jolly and Hampton); unknown with one.
CREATE TEMP MACRO transect_variance(weight, deviation) AS
fsum((weight * deviation) ** 2) / nullif(count(weight) * (count(weight) - 1), 0)

-- The series to show: the posterior median and interval where one has been drawn, else the mode's.
-- grain: run, species, area, year, quantity
-- role: main
SELECT
    series.run,
    series.species,
    series.area,
    series.year,
    series.quantity,
    coalesce(posterior.median, series.estimate) AS estimate, -- Posterior median, or the mode.
    coalesce(posterior.lower, series.lower) AS lower, -- Lower end of the 95% interval.
    coalesce(posterior.upper, series.upper) AS upper, -- Upper end of the 95% interval.
    series.estimate AS mode, -- Value at the mode.
    CASE WHEN posterior.run IS NULL THEN 'mode' ELSE 'posterior' END AS basis, -- mode or posterior.
    coalesce(posterior.converged, fit.converged) AS converged -- True if that basis converged.
FROM assessment.series AS series
JOIN assessment.run AS fit
    ON fit.run = series.run AND fit.species = series.species
LEFT JOIN assessment.posterior_series AS posterior
    ON posterior.run = series.run
    AND posterior.species = series.species
    AND posterior.area = series.area
    AND posterior.year = series.year
    AND posterior.quantity = series.quantity

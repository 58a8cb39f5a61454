-- The CV of a sum of independent estimates. An estimate of zero adds no variance.
CREATE TEMP MACRO cv_of_sum(estimate, cv) AS
CASE WHEN bool_and(cv IS NOT NULL OR estimate = 0)
    THEN sqrt(fsum((estimate * cv) ** 2)) / nullif(fsum(estimate), 0)
END

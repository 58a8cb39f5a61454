-- A sum that is unknown when any of its terms is: a missing variance must never count as zero.
CREATE TEMP MACRO known_sum(term) AS CASE WHEN bool_and(term IS NOT NULL) THEN fsum(term) END

-- The percentile of a sorted list, by linear interpolation. quantile_cont takes only constants.
CREATE TEMP MACRO percentile_of(sorted, percentile) AS
    sorted[1 + floor((len(sorted) - 1) * percentile / 100)::INTEGER]
        * (1 - (len(sorted) - 1) * percentile / 100 % 1)
    + sorted[1 + ceil((len(sorted) - 1) * percentile / 100)::INTEGER]
        * ((len(sorted) - 1) * percentile / 100 % 1)

-- The area, or `all` throughout a period of which some part does not tell the areas apart.
CREATE TEMP MACRO area_or_pooled(area, period) AS
if(bool_or(area = 'all') OVER (PARTITION BY period), 'all', area)

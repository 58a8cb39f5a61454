-- Whether a row's source is used: the preferred one, or the other in a period that lacks it.
CREATE TEMP MACRO is_source_in_use(source, preferred, period) AS
source = preferred OR NOT bool_or(source = preferred) OVER (PARTITION BY period)

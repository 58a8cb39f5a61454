-- Where a value is, as a finding gives it; null if it has no row.
CREATE TEMP MACRO row_at(source_file, source_row) AS source_file || ', row ' || source_row

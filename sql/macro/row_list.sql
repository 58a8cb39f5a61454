-- The first ten of a group's row numbers, and how many more there are.
CREATE TEMP MACRO row_list(source_row) AS
array_to_string(list_transform(min(source_row, 10), lambda n: 'row ' || n), ', ')
|| if(count(source_row) > 10, format(' and {} more', count(source_row) - 10), '')

-- A sorted list of distinct years as a finding gives it: "1984 to 1987, 1990".
CREATE TEMP MACRO year_ranges(years) AS
rtrim(array_to_string(list_transform(years, lambda y: CASE
    WHEN NOT list_contains(years, y + 1) THEN y || ', '
    WHEN NOT list_contains(years, y - 1) THEN y || ' to '
    ELSE ''
END), ''), ', ')

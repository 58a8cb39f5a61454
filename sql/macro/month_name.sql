-- A calendar month as people write it, such as "May 2004".
CREATE TEMP MACRO month_name(calendar_year, calendar_month) AS
strftime(make_date(calendar_year, calendar_month, 1), '%B %Y')

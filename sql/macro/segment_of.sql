-- The values of the further strata in `names`, in words; null if there are none.
CREATE TEMP MACRO segment_of(names, gear, vessel_class, port, metier) AS
CASE WHEN len(names) > 0 THEN concat_ws(
    ', ',
    CASE WHEN list_contains(names, 'gear') THEN coalesce('gear ' || gear, 'no gear') END,
    CASE WHEN list_contains(names, 'vessel_class') THEN coalesce('vessel class ' || vessel_class, 'no vessel class') END,
    CASE WHEN list_contains(names, 'port') THEN coalesce('port ' || port, 'no port') END,
    CASE WHEN list_contains(names, 'metier') THEN coalesce('metier ' || metier, 'no metier') END
) END

-- The likely cause of an amount that is far too large, or far too small.
CREATE TEMP MACRO slip_behind(is_too_large) AS
if(is_too_large, 'too small a unit, a lost decimal mark or a code', 'too large a unit or lost digits')

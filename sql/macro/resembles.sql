-- Whether a label could be a misspelling or an abbreviation of another.
CREATE TEMP MACRO resembles(label, known) AS
-- Labels that differ only in their digits are numbered, not misspelt.
regexp_replace(label, '\d', '', 'g') <> regexp_replace(known, '\d', '', 'g') AND (
    damerau_levenshtein(lower(label), lower(known)) <= greatest(1, length(known) // 4)
    OR least(length(label), length(known)) >= 3
        AND (starts_with(lower(known), lower(label)) OR starts_with(lower(label), lower(known)))
)

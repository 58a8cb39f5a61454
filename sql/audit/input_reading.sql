-- What was skipped, converted or assumed in reading the input files.
-- severity: warning
SELECT
    file AS subject,
    message,
    severity
FROM meta.input_note

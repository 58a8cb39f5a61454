"""From files to `input` tables, and from those to every table that SQL derives."""

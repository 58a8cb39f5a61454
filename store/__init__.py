"""The database, settings and errors: all that the stages share."""

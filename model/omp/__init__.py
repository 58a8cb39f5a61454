"""The management procedure: catch limits by rule from the November survey."""

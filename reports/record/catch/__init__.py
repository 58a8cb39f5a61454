"""The data record's sections on the commercial catch."""

SECTIONS = ("tonnes", "allocation", "lengths", "ages", "before_survey")

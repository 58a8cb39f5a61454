"""The data record's sections on acoustic surveys and ages."""

SECTIONS = ("biomass", "lengths", "recruits", "ages", "revision")

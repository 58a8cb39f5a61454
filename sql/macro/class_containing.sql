-- Lower edge of the class that holds a length, on a grid of `step_cm` through `edge_cm`.
CREATE TEMP MACRO class_containing(length_cm, edge_cm, step_cm) AS
round(edge_cm + floor((length_cm - edge_cm) / step_cm + 1e-6) * step_cm, 6)

"""The posterior of a fitted model, drawn by NUTS."""

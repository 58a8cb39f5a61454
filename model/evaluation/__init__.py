"""Closed-loop simulation: how catch rules fare, and which constants meet the limits on risk."""

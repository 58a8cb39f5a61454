"""Short-term sardine projections, for years in which the harvest rule gives no limit."""

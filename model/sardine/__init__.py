"""The sardine assessment: up to two mixing components, by age, length and quarter."""

"""What every assessment model shares: parameters, the problem protocol and the optimiser."""

"""The projects that `agulhas init` starts from, and the simulator behind the simulated ones."""

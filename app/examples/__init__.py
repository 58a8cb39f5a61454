"""The projects that `agulhas init` starts from, and the simulator that writes one of them."""

"""Jobs, workers and leases: the state machine and the loop around it."""

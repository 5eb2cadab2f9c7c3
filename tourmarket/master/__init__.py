"""Jobs, scheduling, cooperation schemes and storage."""

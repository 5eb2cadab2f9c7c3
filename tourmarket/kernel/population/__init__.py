"""What plans of one population take from each other: whole tours."""

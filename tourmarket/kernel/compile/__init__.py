"""From a problem to the tables and structs that the searches read."""

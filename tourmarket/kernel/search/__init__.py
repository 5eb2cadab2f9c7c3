"""One package for each method's search."""

"""A vehicle routing solver and service in which tours trade customers."""

"""How workers cooperate: one module for each method, and the parts that they share."""

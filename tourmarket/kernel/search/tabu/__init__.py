"""Taillard's tabu exchange."""

"""Simulated Trading (Bachem, Hochstättler and Malich)."""

"""Shift sequences and set covering (Schulze and Fahle)."""

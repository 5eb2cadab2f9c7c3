"""Shift sequences (Schulze and Fahle)."""

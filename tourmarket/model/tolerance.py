"""How far times, loads and limits may be passed."""

TOLERANCE = 1e-6

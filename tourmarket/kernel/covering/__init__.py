"""Set covering over a pool of tours."""

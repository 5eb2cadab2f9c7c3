"""Iterated local search within one long tour."""

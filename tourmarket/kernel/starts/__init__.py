"""Constructions of a first plan."""

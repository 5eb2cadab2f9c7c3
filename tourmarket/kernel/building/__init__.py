"""Constructions of a first plan, the auction of Antes and Derigs among them."""

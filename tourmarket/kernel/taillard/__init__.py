"""Taillard's tabu exchange and his partition by arborescence."""

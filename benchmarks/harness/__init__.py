"""Runs solvers in processes of their own, checks their plans and tabulates the results."""

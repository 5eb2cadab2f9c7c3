"""Compiled tours, constructions and searches. No input or output."""

"""Readers: from files to problems and routes."""

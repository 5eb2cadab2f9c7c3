"""A plan as files, pages and plots."""

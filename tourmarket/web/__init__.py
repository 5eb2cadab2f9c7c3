"""The report, the HTTP API and the live page."""

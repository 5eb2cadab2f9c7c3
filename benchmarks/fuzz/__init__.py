"""Feeds damaged input to the readers and decoders: python -m benchmarks.fuzz --help."""

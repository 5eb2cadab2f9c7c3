"""Seeded instances for examples, tests and benchmarks."""

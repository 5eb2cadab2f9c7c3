"""The master as a lasting service: its store and its clients."""

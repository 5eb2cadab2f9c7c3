"""The tourmarket command."""

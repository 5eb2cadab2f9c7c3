"""Ways to cut a plan into regions."""

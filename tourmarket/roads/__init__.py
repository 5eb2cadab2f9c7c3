"""Travel times and shapes along real roads."""

"""The client of a master, and the embedded cluster behind solve()."""

"""Tours and plans: how they are stored, priced, checked and compared."""

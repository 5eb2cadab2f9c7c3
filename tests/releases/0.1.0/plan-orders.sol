Route #1: 1 3 2
Cost 9.245104

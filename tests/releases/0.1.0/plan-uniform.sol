Route #1: 3 8 9 10 5 11 4 6
Route #2: 1 12 2 7
Cost 3278

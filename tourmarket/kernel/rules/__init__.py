"""The rules of a route: their names, their sieves and their exact checks."""

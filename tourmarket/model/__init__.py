"""Problems, plans and the plain evaluator that every result passes."""

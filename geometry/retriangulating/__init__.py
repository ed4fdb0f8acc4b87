"""The searches for a geometric or a faster triangulation of the same manifold."""

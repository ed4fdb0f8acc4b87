"""The isometries between two manifolds."""

"""All isometries between two manifolds, and the symmetry group of one (docs/isometries.md)."""

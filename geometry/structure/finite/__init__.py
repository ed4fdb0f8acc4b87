"""The structure of a finite triangulation of a closed manifold (docs/finite.md)."""

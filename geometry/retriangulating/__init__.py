"""The searches for a geometric or a faster triangulation of the same manifold."""

from .faster import faster_description
from .geometric import read

__all__ = ["faster_description", "read"]

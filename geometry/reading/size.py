"""The size of the user's own triangulation, by which census results are grouped."""

from .sources import _load


def tetrahedra_as_given(source: object, max_tetrahedra: int) -> int:
    """Before any rewriting, and whether the triangulation is geometric or not."""
    _, loaded = _load(source, max_tetrahedra)
    return int(loaded.manifold.num_tetrahedra())

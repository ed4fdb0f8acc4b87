"""What SnapPy makes of a name or a signature, once that has been checked."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ...arithmetic.errors import BadInput, shown
from ..topology.validation import check_size
from .census import look_up, share_tables
from .library import QUICK, Manifold, kernel_errors, seeded, snappy
from .loaded import TRIANGULATED, Loaded
from .same_manifold import check_homology


def from_table(name: str) -> Loaded | None:
    if not (found := look_up(name)):
        return None
    return Loaded(found.build, 0, name if found.known else None, tabulated=True, counted=found.tetrahedra)


def constructed(name: str, size: int, max_tetrahedra: int, failure: str) -> Loaded:
    """The name has matched a pattern that leaves no room for an expression."""
    return Loaded(partial(_construct, name, size, max_tetrahedra, failure), size, None, (TRIANGULATED,))


def _construct(name: str, size: int, max_tetrahedra: int, failure: str) -> Manifold:
    share_tables()
    try:
        if size > QUICK:  # A word may cancel, so only its triangulation tells. Solving that is what takes long.
            with seeded():
                check_size(snappy().Triangulation(name).num_tetrahedra(), max_tetrahedra)
        with seeded():
            return snappy().Manifold(name)
    except kernel_errors():
        raise BadInput(f"{shown(name)}: {failure}") from None


def from_twister(name: str, genus: int, boundaries: int, twists: list[tuple[str, str]], max_tetrahedra: int) -> Loaded:
    """Each twist is a letter and an index. It takes a layer of tetrahedra along its curve."""
    curves = 2 * genus + boundaries
    loaded = constructed(name, curves * (curves + len(twists)), max_tetrahedra, "Twister cannot triangulate this")
    return replace(loaded, build=partial(_twist, loaded, genus, boundaries, twists))


def _twist(loaded: Loaded, genus: int, boundaries: int, twists: list[tuple[str, str]]) -> Manifold:
    try:
        curves = snappy().twister.Surface((genus, boundaries)).curves
    except kernel_errors():
        raise BadInput(f"Twister has no surface S_{{{genus},{boundaries}}}") from None
    # Twister would skip an unknown curve with no more than a warning.
    known = {curve[0] for curve in curves["annulus"]}
    for letter, index in twists:
        if letter.lower() + index not in known:
            raise BadInput(f"Twister's surface S_{{{genus},{boundaries}}} has no curve {letter}{index}")
    return loaded.build()


def from_isosig(signature: str, finite_text: str | None) -> Manifold:
    """If it has finite vertices, `finite_text` is the same triangulation as a file."""
    manifold = snappy().Manifold("empty")
    try:
        with seeded():
            manifold._from_isosig(signature)
        tetrahedra = manifold.num_tetrahedra()
    except kernel_errors():
        tetrahedra = 0
    if not tetrahedra:
        raise BadInput(f"SnapPy cannot read the signature {shown(signature)}")
    if finite_text:
        check_homology(snappy().Triangulation(finite_text, remove_finite_vertices=False), manifold, signature)
    return manifold


def numbers_in_decoration(decoration: str) -> list[int]:
    try:
        return list(snappy().decorated_isosig.decode_integer_list(decoration))
    except (LookupError, ValueError):
        return []

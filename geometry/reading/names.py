"""Names of manifolds. Each kind is parsed here, since SnapPy would evaluate parts of them."""

from __future__ import annotations

import importlib.util
import re
from dataclasses import replace

from ...arithmetic.errors import BadInput
from ..foreign.constructions import constructed, from_table, from_twister
from ..foreign.loaded import Loaded
from ..foreign.moves import Description
from ..topology.validation import check_size
from .links import from_dt_code
from .spelling import KNOT_INFO, rolfsen_name

_TWISTS = r"\[?(?:!?[abcABC](?:_?\d{1,3})?\b[,*]?)*\]?"
_NUMBERS_IN_KNOT_INFO = {83: 86, 86: 83, 162: 161, 163: 162, 164: 163, 165: 164, 166: 165}
_RENUMBERED = {
    f"10_{old}": (f"The name was read as in SnapPy's table. In KnotInfo this knot is 10_{new}.",)
    for old, new in _NUMBERS_IN_KNOT_INFO.items()
}
"""SnapPy keeps Rolfsen's numbers, with both knots of the Perko pair."""
_PACKAGES = {"snappy_15_knots": r"K?15[an]_?\d+", "snappy_16_knots": r"K?16[an]_?\d+", "snappy_11_tets": r"o11_\d+"}


def from_name(name: str, max_tetrahedra: int) -> Loaded | None:
    """A manifold from a table or a construction. None if the name is of no such kind."""
    if not name.isascii():
        return None
    if tabulated := rolfsen_name(name):
        return _rolfsen(tabulated)
    if found := from_table(name):
        return found
    if match := KNOT_INFO.fullmatch(name):
        return _from_knot_info(f"K{match[1].lower()}{int(match[2])}")
    if match := re.fullmatch(r"(L\d\d?[an]\d{1,9})\{([01](?:[,;][01])*)\}", name):
        return _from_knot_info(match[1], components=len(match[2]) // 2 + 2)
    if re.fullmatch(r"\d{1,2}[an]\d{1,9}", name):
        if found := from_table("K" + name):
            return replace(found, text=name)
        # It is built from a DT code, which a knot shares with its mirror image.
        loaded = constructed(name, 0, max_tetrahedra, "there is no such knot in the Hoste-Thistlethwaite table")
        return replace(loaded, orientation_given=False)
    if match := re.fullmatch(r"b[-+no][-+]([lLrR]+)", name):
        return _torus_bundle(match, max_tetrahedra)
    if match := re.fullmatch(r"DT(?::|(?=\[))(.*)", name, re.IGNORECASE):
        return from_dt_code(match[1], max_tetrahedra)
    if match := re.fullmatch(r"braid:?\[(.*)\]", name, re.IGNORECASE):
        return _braid(match[1], max_tetrahedra)
    if re.match(r"(Bundle|Splitting)\(", name):
        return _twister(name, max_tetrahedra)
    return None


def from_name_in_another_case(name: str, max_tetrahedra: int) -> Loaded | None:
    """No two names in the tables differ only in case, so M015 can only mean m015."""
    for variant in (name.lower(), name.capitalize(), name[:1].upper() + name[1:]):
        if variant != name and (loaded := from_name(variant, max_tetrahedra)):
            return loaded
    return None


def missing_table(name: str) -> str | None:
    """The package whose table would have this name, unless it is installed."""
    package = next((package for package, names in _PACKAGES.items() if re.fullmatch(names, name, re.I)), None)
    return package if package and not importlib.util.find_spec(package) else None


def _rolfsen(name: str) -> Loaded | None:
    found = from_table(name)
    return replace(found, text=name, choices=_RENUMBERED.get(name, ())) if found else None


def _from_knot_info(name: str, components: int = 1) -> Loaded | None:
    """KnotInfo and LinkInfo number as SnapPy's Hoste-Thistlethwaite table does, but have diagrams of their own."""
    if not (found := from_table(name)):
        return None
    if (cusps := Description(found.build()).cusps) != components:
        raise BadInput(f"{name} has {cusps} components, so its braces hold {cusps - 1} of the digits 0 and 1")
    choice = f"The name was read as SnapPy's {name}, which may be the mirror image of the table's diagram"
    choice += "." if cusps == 1 else " and number the components otherwise. Their directions do not matter."
    return replace(found, text=name, choices=(choice,), orientation_given=False)


def _torus_bundle(match: re.Match[str], max_tetrahedra: int) -> Loaded:
    check_size(len(match[1]), max_tetrahedra)
    if set(match[1].upper()) != {"L", "R"} and match[0][1] in "+o":
        raise BadInput("the monodromy of a punctured torus bundle needs both an L and an R")
    loaded = constructed(match[0], len(match[1]), max_tetrahedra, "SnapPy cannot triangulate this bundle")
    return replace(loaded, text=match[0], notes=())


def _braid(word: str, max_tetrahedra: int) -> Loaded:
    if not re.fullmatch(r"(-?[1-9]\d{0,8}\b,?)+", word):
        raise BadInput("a braid is a list of nonzero integers, like Braid:[1,-2,1,-2]")
    letters = list(map(int, re.findall(r"-?\d+", word)))
    check_size(len(letters), max_tetrahedra, "crossings")
    check_size(strands := max(map(abs, letters)) + 1, max_tetrahedra, "strands")
    size = 2 * len(letters) + 4 * strands
    return constructed(
        f"Braid:{letters}", size, max_tetrahedra, "SnapPy cannot triangulate the mapping torus of this braid"
    )


def _twister(name: str, max_tetrahedra: int) -> Loaded:
    surface = r"\(S_\{(\d{1,2}),(\d{1,2})\}"
    if not re.fullmatch(rf"Bundle{surface},{_TWISTS}\)|Splitting{surface},{_TWISTS},{_TWISTS}\)", name):
        raise BadInput("expected Bundle(S_{1,1},[a0,B1]) or Splitting(S_{2,0},[b1,A0],[a0,B1]) or the like")
    twists = re.findall(r"([abcABC])_?(\d*)(?=[],*)])", name)
    check_size(len(twists), max_tetrahedra, "twists")
    genus, boundaries = map(int, re.findall(r"\d+", name)[:2])
    return from_twister(name, genus, boundaries, twists, max_tetrahedra)

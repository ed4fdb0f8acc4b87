"""Planar diagram (PD) codes: each crossing lists its four arcs anticlockwise, from the incoming lower one."""

from __future__ import annotations

import operator
import re
from collections import Counter
from collections.abc import Iterable

from ...arithmetic.errors import BadInput
from ..foreign.diagrams import pd_exterior
from ..foreign.loaded import Loaded
from ..topology.validation import check_size

_CROSSING = r"X?[\[({](?:\d{1,9}[,;]){3}\d{1,9},?[\])}]"
_CODE = re.compile(rf"(?:PD:?)?[\[({{](?:{_CROSSING}[,;]?)+[\])}}]", re.I | re.ASCII)
BEGINNING = re.compile(r"PD\s*[:\[({]|[\[{]|\(\s*[\[(]", re.I)
"""How a text shows that it is meant as a PD code."""

_EXPECTED = "a PD code has four integers for each crossing, like [[4,2,5,1],[8,6,1,5],[6,3,7,4],[2,7,3,8]]"
_CONVENTION = "Each crossing of the PD code was read anticlockwise; read clockwise, it gives the mirror image."
_NUMBERING = "The components of the link were numbered in the order of their least labels."


def crossings_in(text: str) -> list[list[int]]:
    """Of a code without spaces, as Python, KnotInfo, LinkInfo or Mathematica writes it."""
    if not _CODE.fullmatch(text):
        raise BadInput(_EXPECTED)
    return [list(map(int, re.findall(r"\d+", crossing))) for crossing in re.findall(_CROSSING, text)]


def from_pd_code(code: Iterable[Iterable[int]], max_tetrahedra: int) -> Loaded:
    crossings = _integers(code)
    check_size(len(crossings), max_tetrahedra, "crossings")
    for label, count in Counter(label for crossing in crossings for label in crossing).items():
        if count != 2:
            times = "once" if count == 1 else f"{count} times"
            raise BadInput(f"a PD code names each arc twice, but {label} occurs {times} (a DT code begins with DT:)")
    loaded, components = pd_exterior(crossings, max_tetrahedra)
    loaded = loaded.noting(_CONVENTION)
    return loaded.noting(_NUMBERING) if components > 1 else loaded


def pd_name(code: Iterable[Iterable[int]]) -> str:
    return str(_integers(code)).replace(" ", "")


def _integers(code: Iterable[Iterable[int]]) -> list[list[int]]:
    try:
        crossings = [list(map(operator.index, crossing)) for crossing in code]
    except TypeError:
        raise BadInput(_EXPECTED) from None
    if not crossings or any(len(crossing) != 4 for crossing in crossings):
        raise BadInput(_EXPECTED)
    return crossings

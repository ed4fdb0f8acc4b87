"""The many ways to write one name, as it is typed, typeset or pasted. Nothing here needs SnapPy."""

from __future__ import annotations

import os
import re

from ...arithmetic.errors import BadInput
from ..topology.fillings import Filling, filling, written_out

_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d"
_INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
_PLAIN = str.maketrans(_DASHES + "\uff08\uff09\uff0c", "-" * len(_DASHES) + "(),", _INVISIBLE)
_ALREADY_PLAIN = re.compile(r"[\w(),-]*", re.ASCII)
_SMALL_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉⁰¹²³⁴⁵⁶⁷⁸⁹", 2 * "0123456789")
_QUOTES = "\"'`$\u2018\u2019\u201c\u201d"

_NUMBER = r"([-+]?(?:\d+(?:\.\d*)?|\.\d+))"
_FILLING = re.compile(rf"\({_NUMBER},{_NUMBER},?\)", re.ASCII)

_ROLFSEN = re.compile(
    r"0*(?P<n>\d+)_(?P<i>\d+)|(?P<n2>\d+)\^(?P<c2>\d+)_(?P<i2>\d+)"
    r"|(?P<n3>\d+)_(?P<i3>\d+)\^(?P<c3>\d+)|[lL](?P<c4>\d)(?P<n4>\d\d)(?P<i4>\d+)",
    re.ASCII,
)
# All of these are too short to be signatures, in which case matters.
_IN_LOWER_CASE = re.compile(r"[msvt]\d{1,6}|o(\d\d?|(tet|oct|cube|dode|ico)(cld)?\d\d)_\d{1,6}", re.I | re.ASCII)
_CAPITALISED = re.compile(r"[kl]\d\d?[an]\d{1,9}|k\d\d?_\d{1,6}", re.I | re.ASCII)
KNOT_INFO = re.compile(r"k?(\d\d?[an])_(\d{1,9})", re.I | re.ASCII)


def split_fillings(line: str) -> tuple[str, tuple[Filling, ...]]:
    """'m125(1,2)(3,4)' is 'm125' with two fillings. The stem is left as it is, since it may be a path."""
    fillings: list[Filling] = []
    while (last := max(map(line.rfind, "(\uff08"))) >= 0 and (pair := _FILLING.fullmatch(plain(line[last:]))):
        fillings.append(filling(pair[1], pair[2]))
        line = line[:last].rstrip()
    return line, tuple(reversed(fillings))


def unwrapped(line: str) -> str:
    """Without the quotes and the punctuation that come along from a list or a sentence."""
    line = line.rstrip(",;. \t\u00a0" + _INVISIBLE)
    return line[1:-1].strip() if len(line) > 2 and line[0] in _QUOTES and line[-1] in _QUOTES else line


def plain(name: str) -> str:
    """In ASCII, without TeX or stray spaces. A space between two digits stays, since it is ambiguous."""
    if _ALREADY_PLAIN.fullmatch(name):
        return name
    name = re.sub("[₀-₉]+", r"_\g<0>", re.sub("[⁰¹²³⁴-⁹]+", r"^\g<0>", name)).translate(_SMALL_DIGITS)
    name = re.sub(r"(?<!\d) | (?!\d)", "", " ".join(name.translate(_PLAIN).split()))
    return re.sub(r"([_^])\{(\d+)\}", r"\1\2", name.replace("\\_", "_").replace("$", ""))


def rolfsen_name(name: str) -> str | None:
    """5_1^2 and L20501 are 5^2_1."""
    if not (match := _ROLFSEN.fullmatch(name)):
        return None
    part = {key[0]: int(digits[:9]) for key, digits in match.groupdict().items() if digits}
    return ("{n}^{c}_{i}" if part.get("c", 1) > 1 else "{n}_{i}").format_map(part)


def name_key(name: str) -> str:
    """One text for all the spellings of a name. Different manifolds never share one.

    Nothing is looked up, and what is not recognised stays as it is.

    >>> {name_key(name) for name in ["m003(-3,1)", "m003(-3, 1)", "M003(-3,1),"]}
    {'m003(-3,1)'}
    """
    if _IN_LOWER_CASE.fullmatch(name) and name.islower():
        return name
    try:
        stem, fillings = split_fillings(unwrapped(name.strip()))
    except BadInput:
        return name
    tabulated = _as_tabulated(plain(stem))
    if tabulated != plain(stem) or tabulated is None:
        # Such a spelling comes after a file of that name.
        if os.path.exists(name.strip()):
            return name.strip()
        if tabulated is None or os.path.exists(stem):
            return stem + written_out(fillings)
    # The closed manifolds of a table come with a filling, which (0,0) takes away.
    while fillings and not fillings[-1] and "cld" not in tabulated:
        fillings = fillings[:-1]
    return tabulated + written_out(fillings)


def _as_tabulated(name: str) -> str | None:
    if _IN_LOWER_CASE.fullmatch(name):
        return name.lower()
    if _CAPITALISED.fullmatch(name):
        return name.capitalize()
    if match := KNOT_INFO.fullmatch(name):
        return f"K{match[1].lower()}{int(match[2])}"
    return rolfsen_name(name)

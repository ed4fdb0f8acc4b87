"""Whatever a user brings, as a triangulation."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from typing import Any

from ...arithmetic.errors import BadInput, shown
from ..foreign import objects
from ..foreign.library import descends_from, is_snappy_object
from ..foreign.loaded import Loaded, from_gluing
from ..topology.fillings import suffix, written_out
from .links import from_link_file
from .names import from_name, from_name_in_another_case, missing_table
from .pd_codes import BEGINNING, crossings_in, from_pd_code, pd_name
from .signatures import from_signature
from .spelling import plain, split_fillings, unwrapped
from .text import decode, tidy
from .triangulation_file import parse_triangulation

LARGEST_FILE = 20 * 10**6
"""In bytes: room for 50,000 tetrahedra."""

LONGEST_NAME = 10**5
"""In characters, besides 50 for each tetrahedron that is allowed."""


def tetrahedra_as_given(source: object, max_tetrahedra: int) -> int:
    """Before any rewriting, and whether the triangulation is geometric or not."""
    return load(source, max_tetrahedra)[1].tetrahedra()


def load(source: object, limit: int) -> tuple[str, Loaded]:
    """Its name and its triangulation. docs/input.md lists the sources."""
    if hasattr(source, "__snappy__") and not is_snappy_object(source):
        source = objects.converted(source)
    if isinstance(source, str):
        text = tidy(source).strip()
        if "\n" in text or (text.startswith("%") and not os.path.exists(text)):
            return _load_text(tidy(source), limit)
        return _load_line(text, limit, may_be_a_path=True)
    if isinstance(source, bytes | bytearray):
        return _load_text(decode(bytes(source)), limit)
    if isinstance(source, os.PathLike):
        return os.fsdecode(source), _load_file(os.fsdecode(source), limit)
    return _load_object(source, limit)


def _load_object(source: Any, limit: int) -> tuple[str, Loaded]:
    if is_snappy_object(source):
        return objects.from_snappy(source, limit, lambda text: _load_text(text, limit)[1])
    if descends_from(source, ("Triangulation3",), ("regina",)):
        title, gluing = parse_triangulation(objects.regina_file_text(source, limit), limit)
        return title + suffix(gluing.fillings), from_gluing(gluing, title)
    if descends_from(source, ("Link",), ("regina",)):
        return "link", from_pd_code(objects.regina_pd_code(source), limit)
    if descends_from(source, ("Link",), ("sage",)):
        return "link", objects.from_sage(source, limit)
    if isinstance(source, list | tuple) or descends_from(source, ("ndarray",), ("numpy",)):
        loaded = from_pd_code(source, limit)
        return pd_name(source), loaded
    raise BadInput(
        "a manifold is a name, a path, a file's text, a PD code, or a triangulation or link of SnapPy, Regina "
        f"or Sage, or has a method __snappy__, not {type(source).__name__}"
    )


def _load_line(line: str, limit: int, *, may_be_a_path: bool) -> tuple[str, Loaded]:
    """As in SnapPy, a name comes before a file of that name."""
    if not line:
        raise BadInput("the input is empty")
    if len(line) > LONGEST_NAME + 50 * limit:
        raise BadInput(f"'{shown(line)}' is too long to be a name or a code with at most {limit} tetrahedra")
    stem, fillings = split_fillings(unwrapped(line))
    name = plain(stem)
    loaded = from_name(name, limit)
    if loaded is None and may_be_a_path:
        if os.path.exists(line):
            return line, _load_file(line, limit)
        if os.path.exists(stem):
            return line, _load_file(stem, limit).filled(fillings)
    if loaded is None and BEGINNING.match(name):
        loaded = from_pd_code(crossings_in(name), limit)
    loaded = loaded or from_signature(name, limit) or from_name_in_another_case(name, limit)
    if loaded is None:
        hint = "; fillings are pairs of integers, as in m004(5,1)" if "(" in name else ""
        if package := missing_table(name):
            hint = f"; its table comes with 'pip install {package}'"
        raise BadInput(f"'{shown(line)}' is no known manifold{' and no file' * may_be_a_path}{hint}")
    ending = written_out(fillings)
    text = loaded.text and loaded.text + ending
    # A name from another table stays the name of the result.
    title = text if text and not loaded.choices else name + ending
    return title, replace(loaded.filled(fillings), text=text)


def _load_file(path: str, limit: int) -> Loaded:
    try:
        with open(path, "rb") as file:
            data = file.read(LARGEST_FILE + 1)
        if len(data) > LARGEST_FILE:
            raise BadInput(f"the file is longer than {LARGEST_FILE // 10**6} MB")
        return _load_text(decode(data), limit)[1]
    except OSError as error:
        raise BadInput(f"cannot read {shown(path, 200)}: {error.strerror}") from None
    except BadInput as error:
        raise BadInput(f"{shown(path, 200)}: {error}") from None


def _load_text(text: str, limit: int) -> tuple[str, Loaded]:
    # Only the first line is looked at until the text is recognised, so that a huge wrong one is refused at once.
    first, _, rest = (part.strip() for part in text.lstrip().partition("\n"))
    if re.match(r"%\s*Triangulation", first, re.IGNORECASE):
        title, gluing = parse_triangulation(text, limit)
        return title or "untitled", from_gluing(gluing, title)
    if re.match(r"%\s*Link\s+Projection", first, re.IGNORECASE):
        return "link", from_link_file(text, limit)
    if BEGINNING.match(first) or not (rest or first.startswith("%")):
        return _load_line(text.strip().replace("\n", " "), limit, may_be_a_path=False)
    number = text.count("\n", 0, text.index(first)) + 1
    raise BadInput(f"line {number}: expected '% Triangulation' or '% Link Projection', found '{shown(first)}'")

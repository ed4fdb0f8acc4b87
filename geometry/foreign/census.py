"""SnapPy's tables of manifolds."""

from __future__ import annotations

import json
import sqlite3
import string
import threading
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ...arithmetic.errors import BadInput
from .library import Manifold, snappy

_this_thread = threading.local()
_SIZE_LETTERS = string.ascii_letters + string.digits
"""The first letter of an isomorphism signature counts its tetrahedra."""


def _tables() -> dict[str, Any]:
    tables: dict[str, Any] = snappy().database.__all_tables__
    return tables


def _connect(table: Any) -> sqlite3.Connection:
    """For this thread, since a connection serves only the one that opened it."""
    own: sqlite3.Connection = table._connection
    try:
        (_, _, path), *others = own.execute("pragma database_list")
    except sqlite3.ProgrammingError:
        return _connect(type(table)())
    # A view over several files exists in its own connection alone. A single installed file can do without locks.
    return own if others else sqlite3.connect(f"{Path(path).as_uri()}?immutable=1&mode=ro", uri=True)


def _query(table: Any, sql: str, *values: object) -> Any:
    if table not in (opened := vars(_this_thread)):
        opened[table] = _connect(table)
    return opened[table].execute(sql, values)


class _Cursor:
    """Stands in for a table's cursor, and serves every thread."""

    def __init__(self, table: Any) -> None:
        self.execute = partial(_query, table)


def share_tables() -> None:
    """Before it constructs anything, `snappy.Manifold` looks for the name with the cursors of the tables."""
    for table in _tables().values():
        try:
            table._cursor.execute("select 1")
        except sqlite3.ProgrammingError:
            table._cursor = _Cursor(table)


class Listed(NamedTuple):
    build: Callable[[], Manifold]
    tetrahedra: int | None
    """None if only building tells."""
    known: bool
    """Whether `snappy.Manifold(name)` finds it too."""


def look_up(name: str) -> Listed | None:
    for title, table in _tables().items():
        if not hasattr(table, "_regex"):
            continue
        known = table._regex.match(name) is not None
        # SnapPy's own pattern for the closed cubical manifolds misses their names.
        if known or (title.startswith("Cubical") and "cubecld" in name):
            for row in _query(table, table._select + " where name = ?", name).fetchall():
                return _listed(table, row, known)
    return None


def _listed(table: Any, row: tuple[str, ...], known: bool) -> Listed:
    build = partial(table._manifold_factory, row)
    if not (table._select.startswith("select name, triangulation") and (signature := row[1])[0] in _SIZE_LETTERS):
        return Listed(build, None, known)
    is_filled = "m" in table.schema or "(" in signature
    return Listed(build if is_filled else partial(_from_signature, signature), _SIZE_LETTERS.index(signature[0]), known)


def _from_signature(signature: str) -> Manifold:
    """As a table builds it, but without name or diagram. It is quicker to draw the curves before there are shapes."""
    bare = snappy().Triangulation("empty")
    bare._from_isosig(signature)
    return bare.with_hyperbolic_structure()


def is_census(name: str) -> bool:
    # The first test spares the import of SnapPy for most paths and names.
    return name.strip().isalpha() and name.strip().lower() in map(str.lower, _tables())


def census_size(
    census: str,
    start: int | None = None,
    stop: int | None = None,
    *,
    tetrahedra: int | None = None,
    cusps: int | None = None,
) -> int:
    """How many names `census_names` gives."""
    table = _table(census)
    return len(range(_count(table, _filter(table, tetrahedra, cusps)))[start:stop])


def census_names(
    census: str,
    start: int | None = None,
    stop: int | None = None,
    *,
    tetrahedra: int | None = None,
    cusps: int | None = None,
) -> Iterator[str]:
    """The names in the census's order. The filters apply first, then the slice, as in Python."""
    table = _table(census)
    where = _filter(table, tetrahedra, cusps)
    from_the_end = min(start or 0, stop or 0) < 0
    wanted = range(_count(table, where) if from_the_end else len(table))[start:stop]
    sql = f"select {_name(table)} from {table._table} {where} order by id limit ? offset ?"
    return (row[0] for row in _query(table, sql, len(wanted), wanted.start))


class Tabulated(NamedTuple):
    """What a table says of a manifold. None of it is proven."""

    name: str
    census: str
    homology: tuple[int, ...]
    """The orders of its cyclic factors, with 0 for an infinite one."""


def tabulated_near(volume: float, tolerance: float, cusps: int) -> Iterator[Tabulated]:
    """The orientable manifolds of all installed tables that have about this volume, and so many complete cusps."""
    for title, table in _tables().items():
        if "Nonorientable" not in title:
            sql = f"select {_name(table)}, betti, torsion from {table._table} "
            sql += "where volume between ? and ? and +cusps = ? order by id"  # The plus keeps to the index of volumes.
            for name, betti, torsion in _query(table, sql, volume - tolerance, volume + tolerance, cusps).fetchall():
                yield Tabulated(name, title, (*json.loads(torsion), *[0] * betti))


def _name(table: Any) -> str:
    return "name || '(' || m || ',' || l || ')'" if "m" in table.schema else "name"


def _table(census: str) -> Any:
    tables = _tables()
    for title, table in tables.items():
        if title.lower() == census.strip().lower():
            if "Nonorientable" in title:
                raise BadInput(f"the manifolds of {title} are not orientable, which is not supported")
            return table
    known = ", ".join(title for title in tables if "Nonorientable" not in title)
    raise BadInput(f"unknown census {census!r}; there are {known}")


def _filter(table: Any, tetrahedra: int | None, cusps: int | None) -> str:
    conditions = [] if cusps is None else [f"cusps = {cusps:d}"]
    if tetrahedra is not None and "tets" in table.schema:
        conditions.append(f"tets = {tetrahedra:d}")
    elif tetrahedra is not None:
        conditions.append(f"instr('{_SIZE_LETTERS}', substr(triangulation, 1, 1)) - 1 = {tetrahedra:d}")
    return "where " + " and ".join(conditions) if conditions else ""


def _count(table: Any, where: str) -> int:
    if not where:
        return len(table)
    return int(_query(table, f"select count(*) from {table._table} {where}").fetchone()[0])

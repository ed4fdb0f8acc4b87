"""The one corner of lenspec that touches SnapPy."""

from __future__ import annotations

from collections.abc import Callable

from ..triangulation import Triangulation

__all__ = ["is_snappy_object", "read"]


def is_snappy_object(source: object) -> bool:
    return any(c.__module__.split(".")[0] in ("SnapPy", "SnapPyHP", "snappy", "spherogram") for c in type(source).__mro__)


def read(
    source: object,
    *,
    as_given: bool = False,
    max_tetrahedra: int = 1000,
    check_time: Callable[[], None] = lambda: None,
) -> Triangulation:
    import snappy

    manifold = snappy.Manifold(source) if isinstance(source, str) else source.copy()
    manifold._choose_generators(False, False)
    info = manifold._choose_generators_info()
    cusps, curves = manifold._get_cusp_indices_and_peripheral_curve_data()
    flows = [tuple(tuple(tuple(r[k : k + 4]) for k in (0, 4, 8, 12)) for r in curves[i::4]) for i in (0, 2)]
    return Triangulation(
        name=source if isinstance(source, str) else repr(source),
        text=source if isinstance(source, str) else manifold._to_string(),
        neighbours=tuple(t["neighbors"] for t in info),
        gluings=tuple(t["gluings"] for t in info),
        cusps=tuple(map(tuple, cusps)),
        meridians=flows[0],
        longitudes=flows[1],
        fillings=tuple((int(p), int(q)) if p or q else None for p, q in manifold.cusp_info("filling")),
        generators=tuple(t["generators"] for t in info),
        approximate_shapes=tuple(map(complex, manifold.tetrahedra_shapes("rect"))),
    )

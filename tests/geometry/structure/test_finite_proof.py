"""Each way in which a finite triangulation can be false is caught, and by the step that should catch it."""

import itertools
import pickle
from dataclasses import replace
from functools import cache

import flint
import lenspec
import pytest
import snappy
from lenspec.arithmetic import Arb
from lenspec.geometry.structure.dilogarithm import signed_volume
from lenspec.geometry.structure.finite import delaunay, representation
from lenspec.geometry.structure.finite.representation import solved_shapes
from lenspec.geometry.structure.finite.structure import FiniteStructure
from lenspec.geometry.topology.finite_proof import prove_words
from lenspec.geometry.topology.homology import Homology
from lenspec.geometry.topology.torus import cusp_tori
from lenspec.geometry.topology.triangulation import inverse_word

VOL3, CHIRAL = "m007(3,1)", "m004(11,2)"


@cache
def finite(name):
    return lenspec.load(name, structure="finite").triangulation


def words_step(triangulation):
    prove_words(triangulation, cusp_tori(triangulation.ideal), most_cosets=20_000)


def geometry_step(triangulation):
    with (bk := Arb()).working():
        FiniteStructure(bk, triangulation, cusp_tori(triangulation.ideal), None)


def with_shapes(ideal, shapes):
    return replace(ideal, approximate_shapes=tuple(map(complex, shapes)))


def doubled(base, swaps, shift=()):
    """Two sheets, which are exchanged at the faces in `swaps`. The second lies `shift` away from the first."""
    size = len(base)
    neighbours = [
        tuple(s + size * (sheet ^ swaps(t, f)) for f, s in enumerate(base.neighbours[t]))
        for sheet, t in itertools.product((0, 1), range(size))
    ]
    shifted = tuple(tuple(shift + word for word in row) for row in base.corners)
    return replace(base, neighbours=tuple(neighbours), gluings=base.gluings * 2, corners=base.corners + shifted)


@pytest.mark.parametrize("name", [VOL3, CHIRAL])
def test_a_true_triangulation_passes_both_steps(name):
    words_step(finite(name))
    geometry_step(finite(name))


@pytest.mark.parametrize("error", [(1,), (1, 2, -1, -2)])
def test_a_wrong_word_on_an_edge(error):
    true = finite(VOL3)
    (a, b, c, d), *rest = true.corners
    with pytest.raises(lenspec.Undecided, match="not proven trivial in 20,000 cosets"):
        words_step(replace(true, corners=((a, b, c, d + error), *rest)))


def test_another_word_for_the_same_element_is_no_fault():
    true = finite(VOL3)
    carriers = (true.carriers(t, f) for t in range(len(true)) for f in range(4))
    first, second = next((one, other) for one, other, _ in carriers if one != other)
    (a, b, c, d), *rest = true.corners
    words_step(replace(true, corners=((a, b, c, d + first + inverse_word(second)), *rest)))


def test_a_gluing_that_reverses_the_orientation():
    true = finite(VOL3)
    gluings = [list(row) for row in true.gluings]
    w, x, y, z = gluings[0][0]
    gluings[0][0], gluings[true.neighbours[0][0]][w] = (w, x, z, y), tuple(map((w, x, z, y).index, range(4)))
    with pytest.raises(lenspec.Undecided, match="oriented"):
        words_step(replace(true, gluings=tuple(map(tuple, gluings))))


@pytest.mark.parametrize("shape", [0j, 1 + 0j, complex("inf")])
def test_a_degenerate_shape(shape):
    true = finite(VOL3)
    with pytest.raises(lenspec.Undecided, match="0, 1 or infinite"):
        geometry_step(replace(true, ideal=with_shapes(true.ideal, [shape, *true.ideal.approximate_shapes[1:]])))


def test_two_copies_side_by_side():
    with pytest.raises(lenspec.Undecided, match="not connected"):
        words_step(doubled(finite(VOL3), lambda t, f: 0))


def test_an_inverted_tetrahedron():
    true = finite(VOL3)
    moved = replace(true, point=(true.point[0], 2 * true.point[1]))
    words_step(moved)
    with pytest.raises(lenspec.Undecided, match="inverted"):
        geometry_step(moved)


def test_a_double_cover():
    true, homology = finite(VOL3), Homology(finite(VOL3).ideal)
    assert homology.orders == (3, 6)

    def parity(word):
        return sum(homology._functionals[1][abs(letter) - 1] for letter in word) % 2

    odd = next((k,) for k in range(1, true.num_generators + 1) if parity((k,)))
    cover = doubled(true, lambda t, f: parity(true.crossings[t][f]), odd)
    geometry_step(cover)
    with pytest.raises(lenspec.Undecided, match="not proven to generate"):
        words_step(cover)


def test_a_double_cover_that_is_branched_about_edges():
    true = finite(VOL3)
    sides = {(0, 0), (true.neighbours[0][0], true.gluings[0][0][0])}
    branched = doubled(true, lambda t, f: (t, f) in sides)
    words_step(branched)
    with pytest.raises(lenspec.Undecided, match="more than once about an edge"):
        geometry_step(branched)


def galois_conjugate():
    """Its tetrahedra are all positive, but they go twice about the core curve."""
    return with_shapes(finite(CHIRAL).ideal, snappy.Manifold("m004(5.5,1)").tetrahedra_shapes("rect"))


def test_the_conjugate_is_one():
    ideal = finite(CHIRAL).ideal
    with (bk := Arb(1024)).working():
        true, false = (solved_shapes(bk, x, cusp_tori(ideal))[0] for x in (ideal, galois_conjugate()))
        powers = [true**k * 2**700 for k in range(23)]
        rows = [
            [int(i == k) for i in range(23)] + [x.mid().floor().unique_fmpz() for x in (z.real, z.imag)]
            for k, z in enumerate(powers)
        ]
        factors = flint.fmpz_poly(flint.fmpz_mat(rows).lll().tolist()[0][:23]).factor()[1]
        (minimal,) = (p for p, _ in factors if p(true).contains(0))
        assert minimal(false).contains(0) and not false.overlaps(true) and not false.overlaps(true.conjugate())


def test_a_galois_conjugate():
    with pytest.raises(lenspec.Undecided, match="inverted"):
        geometry_step(replace(finite(CHIRAL), ideal=galois_conjugate()))
    with pytest.raises(lenspec.Undecided, match="not the holonomy"):
        delaunay.finite_manifold(galois_conjugate())


def test_the_complete_structure_solves_the_equations_but_does_not_kill_the_slope():
    complete = with_shapes(finite(CHIRAL).ideal, snappy.Manifold("m004").tetrahedra_shapes("rect"))
    with pytest.raises(lenspec.Undecided, match="loxodromic"):
        geometry_step(replace(finite(CHIRAL), ideal=complete))


@pytest.mark.parametrize("name", ["m004(11,2)", "m004(1,2)"])
def test_a_copy_whose_newton_s_method_finds_other_shapes_for_the_same_holonomy(name, monkeypatch):
    manifold = lenspec.load(name, structure="finite", as_given=True)
    ideal, copy = manifold.triangulation.ideal, pickle.loads(pickle.dumps(manifold))
    other = snappy.Manifold(ideal.text)
    other.dehn_fill([(-p, -q) for p, q in ideal.fillings])
    reversed_spin = with_shapes(ideal, other.tetrahedra_shapes("rect"))
    with (bk := Arb()).working():
        true, false = (solved_shapes(bk, x, manifold.tori) for x in (ideal, reversed_spin))
        assert signed_volume(bk, true).overlaps(signed_volume(bk, false)) and not true[0].overlaps(false[0])
    monkeypatch.setattr(representation, "certified_shapes", lambda *arguments: false)
    with pytest.raises(lenspec.Undecided, match="other end of a core curve"):
        copy.attempt(Arb(), lambda geometry: geometry)


def test_a_mirrored_solution():
    true, swap = finite(CHIRAL), (0, 1, 3, 2)

    def relabelled(rows):
        return tuple(tuple(row[v] for v in swap) for row in rows)

    mirror = replace(
        true,
        ideal=with_shapes(true.ideal, [z.conjugate() for z in true.ideal.approximate_shapes]),
        neighbours=relabelled(true.neighbours),
        gluings=relabelled([[tuple(swap[gluing[v]] for v in swap) for gluing in row] for row in true.gluings]),
        corners=relabelled(true.corners),
        point=(true.point[0].conjugate(), true.point[1]),
    )
    words_step(mirror)
    with pytest.raises(lenspec.Undecided, match="mirror image"):
        geometry_step(mirror)
    # The search mends it, and the torsion has the sign that the geometric ideal triangulation gives.
    mended, ideal = (lenspec.systole(x).geodesic for x in (delaunay.finite_manifold(mirror.ideal), CHIRAL))
    assert complex(mended) == pytest.approx(complex(ideal), abs=1e-12) and abs(float(ideal.torsion)) < 3


@pytest.mark.parametrize("name", ["m004(1,0)", "m004(4,1)"])
def test_a_manifold_that_is_not_hyperbolic(name):
    with pytest.raises(lenspec.Undecided, match=r"is not hyperbolic|no hyperbolic structure was found"):
        lenspec.load(name, structure="finite")

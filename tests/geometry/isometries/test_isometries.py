"""Symmetry groups and isometries, against known values, copies of a manifold, and SnapPy's holonomy."""

import pickle
import random
from itertools import product

import lenspec
import numpy as np
import pytest
import snappy
from lenspec import BadInput, LimitReached
from lenspec.applications.isometries import isometries_between
from lenspec.applications.surveys import Survey
from lenspec.arithmetic import Arb
from lenspec.arithmetic.errors import InsufficientPrecision
from lenspec.geometry.isometries import deciding
from lenspec.geometry.isometries.candidates import Candidate, Flag, candidates
from lenspec.geometry.isometries.presentations import PresentedGroup, are_inverse_isomorphisms
from lenspec.geometry.ortholines.pairs import Pairs
from lenspec.operators.options import Options
from lenspec.pipelines import Run


def between(first, second, *arguments, **options):
    return isometries_between(Run(first, Options(**options)), Run(second, Options(**options)), *arguments)


def counts(found):
    hands = [isometry.orientation_preserving for isometry in found.isometries]
    return hands.count(True), hands.count(False)


# The orders are those of SnapPy's symmetry_group, but for the Seifert-Weber space, whose group is S5 (Mednykh).
@pytest.mark.parametrize(
    ("name", "group", "order", "preserving"),
    [
        ("m003(-3,1)", "D6", 12, 12),
        ("m007(3,1)", "SD16", 16, 8),
        ("m004(1,1000000)", "Z/2 x Z/2", 4, 4),
        ("ododecld01_00007(1,0)", "S5", 120, 120),
        ("m004", "D4", 8, 4),
        ("m129", "D4", 8, 8),
        ("6^3_2", "Z/2 x S4", 48, 24),
        ("9_32", "1", 1, 1),
    ],
)
def test_known_groups(name, group, order, preserving):
    found = lenspec.symmetry(name)
    assert (found.group, found.order, found.orientation_preserving) == (group, order, preserving)
    assert found.verified and found.amphichiral == (preserving < order)
    table, reverses = np.array(found.table), np.array(found.reverses)
    assert (table[table] == table[:, table]).all() and (np.sort(table) == np.arange(order)).all()
    assert (reverses[table] == reverses[:, None] ^ reverses).all()
    assert [not g.orientation_preserving for g in found.generators] == list(reverses[1 : len(found.generators) + 1])
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize(
    "options", [{"structure": "finite"}, {"backend": "floating"}, {"backend": "mpmath"}, {"backend": Arb(32)}]
)
def test_every_structure_and_backend_agrees(options):
    found = lenspec.symmetry("m003(-3,1)", **options)
    assert found.group == "D6" and found.verified == (options.get("backend") not in ("floating", "mpmath"))


def test_an_unproven_search_proves_no_group():
    assert not lenspec.symmetry("m004", stages={"tile": "floating"}).verified


def test_the_table_composes_the_cusp_maps():
    found = lenspec.symmetry("6^3_2")

    def action(isometry):
        m = np.zeros((6, 6), int)
        for c in isometry.cusp_maps:
            m[2 * c.image : 2 * c.image + 2, 2 * c.cusp : 2 * c.cusp + 2] = c.matrix
        return m

    actions = {0: np.eye(6, dtype=int)}
    for element in (queue := [0]):
        for i, generator in enumerate(found.generators, 1):
            if (new := found.table[i][element]) not in actions:
                queue.append(new)
            assert (
                actions.setdefault(new, action(generator) @ actions[element]) == action(generator) @ actions[element]
            ).all()
    assert len(actions) == 48


@pytest.mark.parametrize(("first", "second"), [("5_2", "m015"), ("L5a1", "m129"), ("m125", "m125")])
def test_cusp_maps_are_snappys(first, second):
    theirs = snappy.Manifold(first).is_isometric_to(snappy.Manifold(second), return_isometries=True)
    expected = [
        [(i, [*map(int, m.list())]) for i, m in zip(x.cusp_images(), x.cusp_maps(), strict=True)] for x in theirs
    ]
    found = between(first, second)
    ours = [[(c.image, [*c.matrix[0], *c.matrix[1]]) for c in isometry.cusp_maps] for isometry in found.isometries]
    assert sorted(ours) == sorted(expected)
    assert found.keeps_meridians == any(x.extends_to_link() for x in theirs)


def retriangulated(manifold, chance):
    for _ in range(3):
        manifold._two_to_three(chance.randrange(manifold.num_tetrahedra()), chance.randrange(4))
    return manifold


def rebased(manifold, chance):
    k = chance.randint(1, 3)
    manifold.set_peripheral_curves([(1, k), (1, k + 1)], 0)
    return manifold


def refilled(manifold, chance):
    drilled = manifold.drill(chance.randrange(2)).filled_triangulation()
    drilled.dehn_fill((1, 0), -1)
    return drilled


@pytest.mark.parametrize("name", ["m015", "m006(-3,2)", "m129(0,0)(3,4)"])
@pytest.mark.parametrize("change", [retriangulated, rebased, refilled])
@pytest.mark.parametrize("mirrored", [False, True])
def test_a_copy_is_isometric_with_the_right_orientation(name, change, mirrored):
    copy = change(snappy.Manifold(name), random.Random(name))
    if mirrored:
        copy.reverse_orientation()
    found = between(name, copy)
    assert found.verified and found.isometric and (found.preserving, found.reversing) == (not mirrored, mirrored)
    assert len(found.isometries) == lenspec.symmetry(name).order

    source, target = (
        (snappy.Manifold(name), copy)
        if not found.second.rewritten
        else (snappy.Manifold(name), snappy.Manifold(found.second.triangulation))
    )
    assert not found.first.rewritten
    holonomy = target.fundamental_group(False)
    for isometry, relator in product(found.isometries, source.fundamental_group(False).relators()):
        images = dict(zip("abcdefghijklmnopqrstuvwxyz", isometry.images, strict=False))
        word = "".join(images[x] if x.islower() else images[x.lower()][::-1].swapcase() for x in relator)
        a, b, c, d = map(complex, holonomy.SL2C(word).list())
        assert max(abs(a - d), abs(b), abs(c)) < 1e-4


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("m003(-2,3)", "m004(5,1)", (4, 0)),
        ("m004(5,1)", "m004(-5,1)", (0, 4)),
        ("m206", "m207", (0, 0)),
        ("K11n34", "K11n42", (0, 0)),
    ],
)
def test_known_pairs(first, second, expected):
    found = between(first, second)
    assert counts(found) == expected and found.verified and found.complete and found.isometric == any(expected)
    assert pickle.loads(pickle.dumps(found)) == found


def test_an_ideal_and_a_finite_structure_are_isometric():
    loaded = [lenspec.load("m003(-3,1)", structure=structure) for structure in ("ideal", "finite")]
    assert counts(between(*loaded)) == counts(between(*loaded[::-1])) == (12, 0)


def test_a_search_that_ends_early_claims_no_more_than_it_asked():
    one = between("m004", "4_1", "either", "one")
    assert (counts(one), one.preserving, one.reversing, one.complete) == ((1, 0), True, None, False)
    assert counts(between("m004", "4_1", "either", "one of each")) == (1, 1)
    none = between("m004(5,1)", "m004(-5,1)", "preserving")
    assert (none.preserving, none.reversing, none.isometric) == (False, None, None)
    assert "reverses" not in str(none)
    with pytest.raises(BadInput, match="choose the orientation"):
        between("m004", "m004", "both")


def with_groups(first, second, work):
    def groups(geometry):
        other = second.manifold.attempt(geometry.bk, lambda other: other)
        return work(PresentedGroup(geometry, lambda: None), PresentedGroup(other, lambda: None))

    return first.attempt(groups)


def test_a_covering_is_refuted_without_the_volume():
    base = Survey(Run("m015", Options()))
    geodesic, tried = base.shortest[0], 0
    for cover in snappy.Manifold("m015").covers(3) + snappy.Manifold("m015").covers(4):
        above = Survey(Run(cover, Options()))
        assert isometries_between(above, base).isometric is False
        if above.systole.overlaps(base.systole):
            for c in candidates(above.shortest[0], above.flag_on, [geodesic], base.ortholines_up_to, False):
                assert with_groups(above, base, lambda *groups, c=c: deciding.decide(*groups, c)) is None
                tried += 1
    assert tried


def test_a_corrupted_word_is_never_confirmed():
    survey, chance = Survey(Run("m003(-3,1)", Options())), random.Random(0)

    def trials(group, _):
        identity = [(1,), (2,), (3,)]
        assert are_inverse_isomorphisms(group, group, identity, identity)
        assert not are_inverse_isomorphisms(group, group, [()] * 3, identity)
        # An automorphism is not enough: the other list has to be its inverse.
        assert not are_inverse_isomorphisms(group, group, [(2, *word, -2) for word in identity], identity)
        for _ in range(50):
            words, i = identity.copy(), chance.randrange(3)
            words[i] += tuple(chance.choices([1, 2, 3], k=chance.randint(1, 2)))
            assert not are_inverse_isomorphisms(group, group, *chance.sample([words, identity], 2))

    with_groups(survey, survey, trials)


def test_a_homomorphism_onto_is_not_an_isomorphism():
    """A cusped manifold and its filling have the same generators, and only the filling's relator tells them apart."""
    cusped, filled = (Survey(Run(name, Options())) for name in ("m004", "m004(5,1)"))
    identity = [(1,), (2,), (3,)]
    assert not with_groups(cusped, filled, lambda *groups: are_inverse_isomorphisms(*groups, identity, identity))


@pytest.mark.parametrize("wrong", ["geodesic", "ortholine", "hand"])
def test_the_words_of_one_isometry_confirm_no_other_candidate(wrong, monkeypatch):
    survey = Survey(Run("m015", Options()))
    flag = survey.flag_on(survey.shortest[0])
    other = Flag(flag.geodesic, flag.ortholine, wrong == "geodesic", wrong == "ortholine")
    right = with_groups(survey, survey, lambda *groups: deciding.motion_of(*groups, Candidate(flag, flag, False)))
    monkeypatch.setattr(deciding, "motion_of", lambda *_: right)

    def trial(*groups):
        assert deciding.decide(*groups, Candidate(flag, flag, False))
        with pytest.raises(InsufficientPrecision, match="neither refuted nor confirmed"):
            deciding.decide(*groups, Candidate(flag, other, wrong == "hand"))

    with_groups(survey, survey, trial)


def test_the_tube_radius_is_the_greatest_among_the_shortest():
    survey = Survey(Run("m003(-3,1)", Options()))
    assert float(survey.tube_radius()) == pytest.approx(0.57947005) and survey.tube_radius().certified


def test_the_second_runs_limit_holds_too():
    first, second = (Survey(Run("m004", Options(timeout=100))) for _ in range(2))
    assert isometries_between(first, second).isometric
    second.run.limits.timeout = 0
    with pytest.raises(LimitReached):
        isometries_between(first, second)


def test_an_orientation_that_was_chosen_is_said_to_be():
    assert "dLQbcccdxwb: The input does not tell the manifold from its mirror" in str(between("dLQbcccdxwb", "m007"))
    assert "mirror" not in str(between("m007", "m007"))


def test_a_long_meridian_is_mapped():
    knot = snappy.Manifold("m004")
    knot.set_peripheral_curves([(1, 1000), (0, 1)], 0)
    mirrors = [g for g in lenspec.symmetry(knot).generators if not g.orientation_preserving]
    assert mirrors and all(g.cusp_maps[0].meridian in ((1, -2000), (-1, 2000)) for g in mirrors)


def test_a_survey_that_has_failed_fails_alike_when_it_is_used_again(monkeypatch):
    def blurred(*_):
        raise InsufficientPrecision("blurred on purpose")

    monkeypatch.setattr(Pairs, "separation", blurred)
    survey = Survey(Run("m004", Options(Arb(128, max_bits=128))))
    for _ in range(2):
        with pytest.raises(InsufficientPrecision, match="on purpose"):
            isometries_between(survey, survey)

"""Names, objects and censuses. SnapPy's group and isometry code is the oracle."""

import pickle
import random
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import permutations

import pytest
import snappy
from lenspec.arithmetic.errors import BadInput, LenspecError, LimitReached, Undecided
from lenspec.geometry.foreign import labels
from lenspec.geometry.foreign.angles import angles_add_up
from lenspec.geometry.foreign.export import generators_of
from lenspec.geometry.reading import census_names, census_size, is_census, is_snappy_object
from lenspec.geometry.retriangulating import read
from lenspec.geometry.topology.gluing import Gluing

WHITEHEAD = 3.663862376709


def cyclic_form(word):
    word = list(word)
    return min(tuple(w[i:] + w[:i]) for w in (word, [-k for k in reversed(word)]) for i in range(len(w)))


def edge_words(triangulation):
    """What a walk about each edge spells, where that does not cancel to nothing."""
    words = set()
    for start in ((t, f, g) for t in range(len(triangulation)) for f in range(4) for g in range(4) if f != g):
        (t, f, g), word = start, []
        while True:
            word += filter(None, [triangulation.generators[t][f]])
            p = triangulation.gluings[t][f]
            t, f, g = triangulation.neighbours[t][f], p[g], p[f]
            if (t, f, g) == start:
                break
        words.add(cyclic_form(word) if word else ())
    return words


def assert_words_belong_to(triangulation, manifold):
    group = manifold.fundamental_group(simplify_presentation=False)
    assert group.num_generators() == triangulation.num_generators
    relators = group.relators(as_int_list=True)
    edge_relators = relators[: len(relators) - sum(map(bool, triangulation.fillings))]
    assert edge_relators
    assert set(map(cyclic_form, edge_relators)) <= edge_words(triangulation)


def run(code, **options):
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code)], capture_output=True, text=True, timeout=120, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    "name",
    [
        *("m004", "v3000", "o9_00637", "o10_001279", "m003(-3,1)", "m125(0,0)(5,1)", "m129(5,4)"),
        *("4_1", "5^2_1", "K11n34", "11a17", "L6a4", "K4_1", "otet04_00000", "ododecld01_00000"),
        *("b++LLR", "b+-LR", "eLPkbcdddmbkgw", "cPcbbbiht_BaCB(5,1)"),
    ],
)
def test_a_name_is_its_own_text(name):
    triangulation, manifold = read(name), snappy.Manifold(name)
    assert (triangulation.text, triangulation.rewritten, triangulation.notes) == (name, False, ())
    assert triangulation.generators == generators_of(manifold)
    assert triangulation.approximate_shapes == pytest.approx([complex(z) for z in manifold.tetrahedra_shapes("rect")])
    assert angles_add_up(triangulation)
    assert_words_belong_to(triangulation, manifold)
    assert pickle.loads(pickle.dumps(triangulation)) == triangulation


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (" M015\n", "m015"),
        ("m004 ( 5 , 1 ) ", "m004(5,1)"),
        ("m004(\u22125.0,+1)", "m004(-5,1)"),
        ("k11N34", "K11n34"),
        ("O9_00637", "o9_00637"),
        ("04_1", "4_1"),
        ("5_1^2", "5^2_1"),
        ("L20501", "5^2_1"),
        (b"m004\r\n", "m004"),
    ],
)
def test_other_spellings(typed, meant):
    assert read(typed) == read(meant)


@pytest.mark.parametrize(
    "name",
    [
        *(
            "DT:[(4,6,8,2)]",
            "DT[4, 6, 8, 2]",
            "DT:dadbcda",
            "DT:dadCDAB.0110",
            "DT:[(6,8),(2,10,4)]",
        ),
        *("DT:[(4,8,10,2,6)](5,1)", "Braid:[1,-2,1,-2]", "Bundle(S_{1,1}, [a0, B1])"),
    ],
)
def test_constructions_give_file_text(name):
    triangulation = read(name)
    manifold = snappy.Manifold(triangulation.text)
    assert triangulation.rewritten
    assert triangulation.notes
    assert manifold.is_isometric_to(snappy.Manifold(name))
    assert_words_belong_to(triangulation, manifold)
    assert read(name) == triangulation


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("", "empty"),
        ("m999999", "no known manifold"),
        ("m 0 04", "no known manifold"),
        ("m004(2+3,1)", "pairs of integers"),
        ("m004(9**9**9,1)", "pairs of integers"),
        ("m004(5.5,1)", "not a pair of integers"),
        ("m004(5,0)", "not coprime"),
        ("m004(6,2)", "not coprime"),
        (f"m004({2**53 + 1},2)", "too large"),
        (f"m004({'9' * 5000},2)", "filling"),
        ("m004(5,1)(5,1)", "2 fillings were given for 1 cusp"),
        ("m000", "not orientable"),
        ("bkaaid", "not orientable"),
        ("b-+LR", "not orientable"),
        ("b++LLL", "both an L and an R"),
        ("cPcbbbiht_cccc", "marking"),
        ("11a9999", "no such knot"),
        ("DT:[(4,6,8,8)]", "each of 2, 4"),
        ("DT:[(4,6,8,10,2)]", "planar"),
        ("DT:dadbc", "length"),
        ("Braid:[1,0]", "nonzero"),
        ("Bundle(S_{1,1},[a7])", "no curve a7"),
        (4, "not int"),
        (snappy.Manifold("empty"), "empty"),
        (snappy.Manifold("m000"), "not orientable"),
        (snappy.Manifold("m004(5.5,1)"), "not a pair of integers"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_refusals(source, cause):
    with pytest.raises(BadInput, match=cause) as refusal:
        read(source)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    "name", ["cPcbbbiht_BaCB", "eLPkbcdddmbkgw", "DT:dadCDAB.0110", "DT:[(6,8),(2,-10,4)]", "Braid:[1,-2]"]
)
def test_mistyped_names_are_read_or_refused(name):
    chance, refused = random.Random(name), 0
    for _ in range(100):
        i = chance.randrange(len(name))
        typed = name[:i] + chance.choice(["", *"abcdehLPB_-0128,()"]) + name[i + chance.randrange(2) :]
        try:
            triangulation = read(typed, as_given=True, max_tetrahedra=50)
        except LenspecError:
            refused += 1
        else:
            assert snappy.Manifold(triangulation.text).volume() > 0.94
    assert refused > 50


@pytest.mark.parametrize("source", ["v3000", "b++" + "LR" * 4, "eLPkbcdddmbkgw", snappy.Manifold("v3000")], ids=str)
def test_the_limit_on_tetrahedra(source):
    with pytest.raises(LimitReached, match="limit of 3"):
        read(source, max_tetrahedra=3)


@pytest.mark.parametrize("pair", [(10000001, 1000002), (102334155, 165580141), (2**53 - 1, 2**52), (1, -(10**15))])
def test_huge_fillings_are_exact(pair):
    name = "m125(0,0)({},{})".format(*pair)
    renamed = snappy.Manifold(name)
    renamed.set_name("mine")
    for source in (name, renamed, renamed._to_string()):
        triangulation = read(source)
        assert (triangulation.fillings, triangulation.rewritten) == ((None, pair), False)
        assert snappy.Manifold(triangulation.text).cusp_info(1).filling == pair


@pytest.mark.parametrize("kind", [snappy.Manifold, snappy.ManifoldHP, snappy.Triangulation, snappy.TriangulationHP])
@pytest.mark.parametrize("name", ["m015", "m129(5,4)(0,0)"])
def test_objects_from_a_census_go_by_their_name(kind, name):
    source = kind(name)
    before = source._to_string()
    triangulation = read(source)
    assert (triangulation.text, triangulation.rewritten) == (name, False)
    assert_words_belong_to(triangulation, source)
    assert source._to_string() == before
    assert is_snappy_object(source)


def test_a_mirror_image_does_not_go_by_its_name():
    mirror = snappy.Manifold("m015")
    mirror.reverse_orientation()
    reloaded = snappy.Manifold(read(mirror).text)
    assert complex(reloaded.cusp_info(0).shape) == pytest.approx(complex(mirror.cusp_info(0).shape))


def shuffled_manifolds():
    snappy.set_rand_seed(1)
    for manifold in snappy.OrientableCuspedCensus[3000:3025]:
        manifold.randomize()
        if manifold.solution_type(enum=True) == 1:
            yield manifold


def test_words_belong_to_an_object_with_a_history_and_to_its_text():
    relabelled = agreeing = 0
    for manifold in shuffled_manifolds():
        triangulation = read(manifold)
        assert not triangulation.rewritten
        assert_words_belong_to(triangulation, manifold)
        relabelled += generators_of(snappy.Manifold(manifold._to_string())) != generators_of(manifold)
        if not triangulation.notes:
            assert_words_belong_to(triangulation, snappy.Manifold(triangulation.text))
            agreeing += 1
    assert relabelled > 5
    assert agreeing > 15


def test_where_no_text_has_the_same_letters_a_note_translates_them(monkeypatch):
    monkeypatch.setattr(labels, "_EFFORT", 0)
    translated = 0
    for manifold in shuffled_manifolds():
        triangulation = read(manifold)
        for note in triangulation.notes:
            renamed = dict(pair.split(" is ") for pair in note.rpartition("text, ")[2].rstrip(".").split(", "))
            renamed |= {old.swapcase(): new.swapcase() for old, new in renamed.items()}
            own = manifold.fundamental_group(simplify_presentation=False)
            other = snappy.Manifold(triangulation.text).fundamental_group(simplify_presentation=False)
            for word in ("a", "b", "c", "ab", "aC", "bcd", "adB"):
                image = "".join(renamed.get(letter, letter) for letter in word)
                assert complex(own.SL2C(word).trace()) ** 2 == pytest.approx(complex(other.SL2C(image).trace()) ** 2)
            translated += 1
    assert translated > 5


def test_links():
    link = snappy.Link("L5a1")
    code = link.PD_code()
    assert float(snappy.Manifold(read(link).text).volume()) == pytest.approx(WHITEHEAD)
    assert link.PD_code() == code
    assert is_snappy_object(link)
    assert not is_snappy_object("L5a1")
    assert not is_snappy_object(read("L5a1"))


def test_a_large_cover():
    base = snappy.Manifold("m004")
    group, shift = base.fundamental_group(), [*range(1, 100), 0]
    # The relator has exponent sum 1 in a and 0 in b, so the cyclic covers count b.
    assert group.relators() == ["aaabABBAb"]
    cover = base.cover([list(range(100)), shift])
    triangulation = read(cover)
    assert (len(triangulation), triangulation.rewritten) == (200, False)
    assert_words_belong_to(triangulation, cover)


def test_flat_tetrahedra_are_not_geometric():
    flat = 0
    for t in range(4):
        for f in range(4):
            manifold = snappy.Triangulation("m129")
            manifold._two_to_three(t, f)
            manifold = manifold.with_hyperbolic_structure()
            if min(abs(complex(z).imag) for z in manifold.tetrahedra_shapes("rect")) < 1e-12:
                flat += 1
                with pytest.raises(Undecided, match="not geometric as given"):
                    read(manifold, as_given=True)
    assert flat


def with_loop_about_a_corner(triangulation, start):
    flow = [[list(row) for row in rows] for rows in triangulation.longitudes]
    t, v, f, g = start
    while True:
        flow[t][v][f] += 1
        flow[t][v][g] -= 1
        p = triangulation.gluings[t][g]
        t, v, f, g = triangulation.neighbours[t][g], p[v], p[g], p[f]
        if (t, v, f, g) == start:
            return replace(triangulation, longitudes=flow)


def test_a_small_loop_beside_a_peripheral_curve_is_noticed():
    """The loop either merges with the curve or changes the volume that SnapPy finds."""
    triangulation, volume = read("v3000(5,1)"), float(snappy.Manifold("v3000(5,1)").volume())
    verdicts = set()
    for v, f, g in permutations(range(4), 3):
        looped = with_loop_about_a_corner(triangulation, (0, v, f, g))
        text = Gluing.of(looped).text()
        harmless = abs(float(snappy.Manifold(text).volume()) - volume) < 1e-9
        assert angles_add_up(looped) == harmless
        assert float(snappy.Manifold(read(text).text).volume()) == pytest.approx(volume)
        verdicts.add(harmless)
    assert verdicts == {True, False}
    assert not angles_add_up(replace(triangulation, fillings=((11, 2),)))


def test_census_slices_and_filters():
    closed = [repr(manifold) for manifold in snappy.OrientableClosedCensus[3:9]]
    assert list(census_names("OrientableClosedCensus", 3, 9)) == closed
    assert list(census_names("orientableclosedcensus", -11028, -11022)) == closed
    assert census_size("OrientableClosedCensus") == 11031
    assert census_size("OrientableClosedCensus", 11000, 12000) == 31
    assert {
        len(snappy.Manifold(name).tetrahedra_shapes()) for name in census_names("OrientableClosedCensus", tetrahedra=3)
    } == {3}
    links = [manifold.name() for manifold in snappy.LinkExteriors(cusps=2, tets=8)]
    assert list(census_names("LinkExteriors", 1, cusps=2, tetrahedra=8)) == links[1:]
    assert census_size("LinkExteriors", 1, cusps=2, tetrahedra=8) == len(links) - 1 > 0
    assert list(census_names("CensusKnots", 5, 2)) == []


@pytest.mark.parametrize("census", [name for name in snappy.database.__all_tables__ if "Nonor" not in name])
def test_the_last_name_of_each_census_is_read(census):
    assert is_census(census)
    (name,) = census_names(census, census_size(census) - 1)
    expected = getattr(snappy, census)[-1]
    assert float(snappy.Manifold(read(name).text).volume()) == pytest.approx(float(expected.volume()))


@pytest.mark.parametrize(("census", "cause"), [("Census", "unknown"), ("NonorientableCuspedCensus", "not orientable")])
def test_censuses_that_are_refused(census, cause):
    assert not is_census("m004")
    with pytest.raises(BadInput, match=cause):
        census_names(census)


@pytest.mark.parametrize(
    "name", ["4_1", "b++LLR", "11a17", "Braid:[1,-2,1,-2]", "Bundle(S_{1,1},[a0,B1])", "DT:dadbcda", "m135(1,3)"]
)
def test_reading_in_another_thread_than_the_one_that_imported_snappy(name):
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(read, name).result() == read(name)
    assert snappy.OrientableClosedCensus[0].name() == "m003"


@pytest.mark.parametrize("call", ["read('m004')", "ThreadPoolExecutor(1).submit(read, 'm004').result()"])
def test_the_import_is_late_and_keeps_the_interrupt_handler(call):
    printed = run(f"""
        import signal, sys
        from concurrent.futures import ThreadPoolExecutor
        from lenspec.geometry.reading import is_snappy_object
        from lenspec.geometry.retriangulating import read
        assert not is_snappy_object("m004")
        assert "snappy" not in sys.modules and "numba" not in sys.modules
        signal.signal(signal.SIGINT, lambda *_: print("mine"))
        print(len({call}))
        signal.raise_signal(signal.SIGINT)
        print(sys.modules["snappy"].Manifold("m015"))
    """)
    assert printed.split() == ["2", "mine", "m015(0,0)"]


@pytest.mark.skipif(sys.platform == "win32", reason="faulthandler.register needs sigaction")
@pytest.mark.parametrize("call", ["read('m004')", "ThreadPoolExecutor(1).submit(read, 'm004').result()"])
def test_a_handler_that_was_set_in_c_is_kept(call):
    """The faulthandler sets one behind Python's back, as Sage's cysignals does."""
    printed = run(f"""
        import faulthandler, signal, sys
        from concurrent.futures import ThreadPoolExecutor
        from lenspec.geometry.retriangulating import read
        faulthandler.register(signal.SIGINT, sys.stdout)
        {call}
        signal.raise_signal(signal.SIGINT)
    """)
    assert "most recent call first" in printed


def test_the_compression_library_of_the_same_name_is_recognised(tmp_path):
    (tmp_path / "snappy.py").write_text("def compress(data): return data\n")
    code = """
        from lenspec.geometry.retriangulating import read
        try:
            read("m004")
        except Exception as error:
            print(error)
    """
    assert "python-snappy" in run(code, cwd=tmp_path)


def test_contract_with_snappys_private_calls():
    """What the other tests do not already hold against SnapPy's public interface."""
    manifold = snappy.Manifold("m125(3,4)(0,0)")
    triangulation = read("m125(3,4)(0,0)")
    lines = manifold._to_string().split("\n\n")[2].split("\n")
    rows = [tuple(map(int, line.split())) for line in (lines[1], lines[3], lines[4], lines[6])]
    assert rows[:2] == [triangulation.neighbours[0], triangulation.cusps[0]]
    assert rows[2:] == [sum(triangulation.meridians[0], ()), sum(triangulation.longitudes[0], ())]
    assert lines[2].split() == ["".join(map(str, gluing)) for gluing in triangulation.gluings[0]]
    assert (
        generators_of(manifold.without_hyperbolic_structure().with_hyperbolic_structure()) == triangulation.generators
    )
    assert (
        manifold._num_fake_cusps(),
        snappy.Manifold("m004(1,2)").filled_triangulation()._num_fake_cusps(),
    ) == (0, 1)
    assert [snappy.Manifold(name).solution_type(enum=True) for name in ("m004", "m007(3,1)")] == [1, 2]

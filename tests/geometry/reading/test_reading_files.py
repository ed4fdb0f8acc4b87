"""Triangulation and link files, as people keep them and as they get damaged."""

import random
import tracemalloc
from pathlib import Path

import pytest
import snappy
from lenspec.arithmetic.errors import BadInput, LenspecError, LimitReached
from lenspec.geometry.foreign.export import generators_of
from lenspec.geometry.reading import decode
from lenspec.geometry.retriangulating import read
from lenspec.geometry.topology.gluing import Gluing

NAME = "m125(3,4)(0,0)"
TEXT = snappy.Manifold(NAME)._to_string().replace("m125", "Poincaré")
LINK = (Path(__file__).parents[2] / "data" / "figure_eight.lnk").read_text()


def essence(triangulation):
    return {key: value for key, value in vars(triangulation).items() if key not in ("name", "text")}


def invariants(manifold):
    """They tell a manifold from its mirror image."""
    shortest = complex(manifold.length_spectrum(1.0)[0].length)
    return [float(manifold.volume()), shortest]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end, tmp_path):
    data = f"\n \n{TEXT}\n\n".replace("\n", line_end).encode(encoding)
    path = tmp_path / "no extension"
    path.write_bytes(data)
    for source in (path, str(path), data, decode(data)):
        assert essence(read(source)) == essence(read(TEXT))


def test_words_belong_to_the_file_and_to_the_text(tmp_path):
    path = tmp_path / "m.tri"
    snappy.Manifold("v3000").save(str(path))
    triangulation = read(path)
    assert not triangulation.rewritten
    for source in (str(path), triangulation.text):
        assert generators_of(snappy.Manifold(source)) == triangulation.generators
    assert read(f"{path}(5,1)").fillings == ((5, 1),)


def test_a_name_comes_before_a_file_unless_a_path_is_passed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m004").write_text(TEXT, encoding="utf-8")
    assert (len(read("m004")), len(read(Path("m004"))), len(read("./m004"))) == (2, 4, 4)


def test_unreadable_files(tmp_path):
    (tmp_path / "empty").write_bytes(b"")
    (tmp_path / "binary").write_bytes(b"\x89PNG\r\n\0\0\0\rIHDR")
    for name, cause in [
        ("missing", "cannot read"),
        (".", "cannot read"),
        ("empty", "empty"),
        ("binary", "binary data"),
    ]:
        with pytest.raises(BadInput, match=cause):
            read(tmp_path / name)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("% Triangulation", "Triangulation", "line 1: expected '% Triangulation'"),
        ("oriented_manifold", "nonorientable_manifold", "line 4: .*not orientable"),
        ("3.000000000000", "3.500000000000", "line 8: .*not a pair of integers"),
        ("3.000000000000", "2.000000000000", "line 8: .*not coprime"),
        ("\n4\n", "\n2000000000\n", "truncated"),
        ("\n4\n", "\n3\n", "line 12: expected a neighbour from 0 to 2"),
        ("0132 0132 2031", "0133 0132 2031", "line 13: expected a permutation"),
        ("0132 0132 2031", "0213 0132 2031", "line 12: tetrahedron 0: face 0"),
        ("   0    0    1    0", "   0    0    0    0", "line .*cusp index"),
        ("  0  1  0 -1  0  0 -1  1", "  0  2  0 -2  0  0 -1  1", "line 12: .*meridian does not close up"),
    ],
)
def test_damage_is_named_with_its_line(old, new, cause):
    assert old in TEXT
    with pytest.raises(BadInput, match=cause):
        read(TEXT.replace(old, new, 1))


@pytest.mark.parametrize("head", ["", "[", "% Triangulation\n", "% Link Projection\n"])
@pytest.mark.parametrize("filler", ["a\n", "a\r", "a "])
def test_a_huge_wrong_text_is_refused_at_once(head, filler):
    data = (head + filler * 9 * 10**6).encode()
    tracemalloc.start()
    try:
        with pytest.raises(BadInput):
            read(data)
        assert tracemalloc.get_traced_memory()[1] < 300e6
    finally:
        tracemalloc.stop()


def test_two_files_in_one_are_refused():
    with pytest.raises(BadInput, match="expected the end of the file"):
        read(TEXT + TEXT)


def test_the_limit_on_tetrahedra():
    with pytest.raises(LimitReached):
        read(TEXT, max_tetrahedra=3)


@pytest.mark.parametrize("text", [TEXT, snappy.Triangulation(NAME)._to_string(), LINK], ids=["solved", "bare", "link"])
def test_a_truncated_text_is_refused_or_the_same_manifold(text):
    whole = essence(read(text))
    for length in range(len(text)):
        try:
            triangulation = read(text[:length].encode())
        except BadInput:
            continue
        assert essence(triangulation) == whole
        assert len(text[length:].split()) <= 2


@pytest.mark.parametrize("text", [TEXT, LINK], ids=["triangulation", "link"])
def test_mutations_are_refused_or_give_a_hyperbolic_manifold(text):
    chance, refused = random.Random(0), 0
    for _ in range(1000):
        i = chance.randrange(len(text))
        mutant = text[:i] + chance.choice(["", *"0123459- \n.x"]) + text[i + chance.choice([0, 1, 1, 20]) :]
        try:
            triangulation = read(mutant, as_given=True)
        except LenspecError as error:
            assert "\n" not in str(error)
            refused += 1
        else:
            assert snappy.Manifold(triangulation.text).volume() > 0.94
    assert refused > 500


def test_a_left_handed_pair_of_curves_keeps_its_filling():
    gluing = Gluing.of(read(NAME))
    for tet in gluing.tetrahedra:
        tet.curves.reverse()
    gluing.fillings[0] = (4, 3)
    assert invariants(snappy.Manifold(read(gluing.text()).text)) == pytest.approx(invariants(snappy.Manifold(NAME)))


@pytest.mark.parametrize("marked", [True, False])
def test_tetrahedra_need_not_be_oriented_alike(marked):
    name = NAME if marked else "m015"
    gluing, swap, same = Gluing.of(read(name)), (1, 0, 2, 3), (0, 1, 2, 3)
    for t, tet in enumerate(gluing.tetrahedra):
        own = swap if t == 1 else same
        tet.gluings = [tuple((swap if tet.neighbours[f] == 1 else same)[tet.gluings[f][v]] for v in own) for f in own]
        tet.neighbours, tet.cusps = [tet.neighbours[f] for f in own], [tet.cusps[v] for v in own]
        tet.curves = [[[curve[v][f] * marked for f in own] for v in own] for curve in tet.curves]
    triangulation = read(gluing.text())
    assert triangulation.rewritten == marked
    assert invariants(snappy.Manifold(triangulation.text)) == pytest.approx(invariants(snappy.Manifold(name)))


def test_link_files(tmp_path):
    path = tmp_path / "knot.lnk"
    path.write_text(LINK)
    assert snappy.Manifold(read(path).text).is_isometric_to(snappy.Manifold("4_1"))
    assert essence(read(LINK.replace("\n", "\r\n").encode("utf-16"))) == essence(read(path))
    lines = LINK.splitlines()
    assert lines[-6] == "4"
    with pytest.raises(BadInput, match="cross, but are not listed"):
        read("\n".join([*lines[:-6], "3", *lines[-4:]]))

"""The architecture's rules, read off the source."""

import ast
import graphlib
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYERS = ["arithmetic", "streams", "geometry", "operators", "pipelines", "applications", "cli", "__main__"]
FOLDERS = {
    "geometry": "topology space doubles foreign reading retriangulating structure tiling orbit spectrum pairs margulis "
    "ortholines isometries eigenvalues checking",
    "applications": "surgery printing reports computations census classifying recordings command_line",
}
SOURCES = sorted(
    [*ROOT.glob("*.py"), *(path for layer in LAYERS for path in (ROOT / layer).rglob("*.py"))],
)
FOREIGN = {"regina", "low_index", "snappy", "SnapPy", "SnapPyHP", "snappy_manifolds", "spherogram", "plink", "cypari"}
IMPORT_CALL = re.compile(r"(?:importlib\.)?import_module\('([\w.]+)'")
ONLY_THEIRS = re.compile(r"length_spectrum_alt\w*|drill_words?|dirichlet_domain|Dirichlet\w+|verify_hyperbolicity")
OURS_OR_THEIRS = re.compile(r"length_spectrum|margulis|complex_length|verif\w+|\w*til(es|ing)\w*|cusp_area\w*")
THEIR_MODULES = re.compile(r"snappy\.(len_spec|margulis|tiling|drilling|verify|geometric_structure)\b")


def nodes(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def layer_of(path):
    return path.relative_to(ROOT).with_suffix("").parts[0]


def imports(path):
    """The full name of each thing imported, and whether the import is relative."""
    package = ".".join(["lenspec", *path.relative_to(ROOT).parent.parts])
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from ((alias.name, False) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names = (alias.name for alias in node.names if alias.name != "__version__")  # Any layer may read that.
            yield from ((f"{module}.{name}", node.level > 0) for name in names)
        elif isinstance(node, ast.Call) and (call := IMPORT_CALL.match(ast.unparse(node))):
            yield resolve_name(call[1], package), call[1].startswith(".")


def importers_of(*libraries):
    return {p for p in SOURCES if any(name.split(".")[0] in libraries for name, _ in imports(p))}


def layers_used(layer):
    names = (name for path in SOURCES if layer_of(path) == layer for name, _ in imports(path))
    return {name.split(".")[1] for name in names if name.startswith("lenspec.")}


def test_every_source_belongs_to_a_layer():
    packages = {path.parent.name for path in ROOT.glob("*/__init__.py")} - {"tests", "benchmarks", "examples"}
    assert {layer_of(path) for path in SOURCES} | packages == {*LAYERS, "__init__"}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_above_it(layer):
    assert layers_used(layer) <= set(LAYERS[: LAYERS.index(layer) + 1])


def module_of(path):
    return ".".join(["lenspec", *path.relative_to(ROOT).with_suffix("").parts]).removesuffix(".__init__")


def modules_used(path):
    """Also by imports inside functions, and by those for the type checker alone."""
    modules = set(map(module_of, SOURCES))
    names = (name for name, _ in imports(path) if name.startswith("lenspec."))
    return {name if name in modules else name.rpartition(".")[0] for name in names} - {module_of(path)}


@pytest.mark.parametrize("layer", FOLDERS)
def test_a_folder_imports_only_from_those_before_it(layer):
    order = FOLDERS[layer].split()
    assert {path.parent.name for path in (ROOT / layer).glob("*/__init__.py")} == set(order)
    for place, folder in enumerate(order):
        later = tuple(f"lenspec.{layer}.{other}." for other in order[place + 1 :])
        used = {(path, name) for path in (ROOT / layer / folder).rglob("*.py") for name in modules_used(path)}
        assert [(path, name) for path, name in used if f"{name}.".startswith(later)] == []


def test_no_modules_import_one_another_in_a_circle():
    graph = {module_of(path): modules_used(path) for path in SOURCES}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(graph)


def test_our_own_imports_are_relative():
    ours = [(p, name, relative) for p in SOURCES for name, relative in imports(p) if name.startswith("lenspec")]
    assert ours
    assert [(path, name) for path, name, relative in ours if not relative] == []


def test_geometry_knows_no_rx():
    names = {name for path in SOURCES if layer_of(path) == "geometry" for name, _ in imports(path)}
    assert {name for name in names if name.startswith("lenspec.streams")} <= {"lenspec.streams.events.Tally"}
    assert {layer_of(path) for path in importers_of("reactivex")}.isdisjoint({"arithmetic", "geometry"})


def test_only_the_foreign_corner_touches_snappy_and_regina():
    foreign = ROOT / "geometry" / "foreign"
    assert {path.parent for path in importers_of(*FOREIGN)} == {foreign}
    handles = ("library.snappy", "library.Manifold", "library.seeded")
    assert {path.parent for path in SOURCES if any(name.endswith(handles) for name, _ in imports(path))} == {foreign}
    # A Description holds SnapPy's object, and the searches use its methods only.
    searches = [path for path in SOURCES if path.parent.name in ("reading", "retriangulating")]
    assert [path for path in searches for node in nodes(path) if getattr(node, "attr", "") == "manifold"] == []


def test_snappy_does_none_of_the_mathematics():
    found = []
    for path in SOURCES:
        attributes = [node.attr for node in nodes(path) if isinstance(node, ast.Attribute)]
        keywords = [node.arg for node in nodes(path) if isinstance(node, ast.keyword) and node.arg]
        found += [(path, name) for name, _ in imports(path) if THEIR_MODULES.match(name)]
        found += [(path, name) for name in attributes if ONLY_THEIRS.fullmatch(name)]
        # SnapPy's objects live in the foreign corner, which has no use for our functions of these names.
        if path.parent.name == "foreign":
            found += [(path, name) for name in attributes + keywords if OURS_OR_THEIRS.fullmatch(name)]
    assert found == []

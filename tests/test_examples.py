"""Each example runs, prints what it should, fits on a screen and uses only public names."""

import ast
import importlib
import runpy
from pathlib import Path

import pytest

EXAMPLES = sorted((Path(__file__).parent.parent / "examples").glob("*.py"))
# The lengths and the Margulis number are SnapPy's, and the limit is the paper's.
EXPECTED = {
    "by_hand": ["3 0.584603685017987", "3 0.794134662991866"],
    "fibonacci": ["\n11  2.1924349078", "\n40  ", "e-16  1.266"],
    "floating_search": ["lengths certified: True", "completeness proven: False", "0.562399148645923"],
    "margulis_bounds": ["Collided", "optimal Margulis number: 0.774426607"],
    "orbit_by_hand": ["0.584603685017987", "up to length 2 (not verified)", "lengths certified: True"],
    "own_backend": ["6 geodesics, complete up to length 1 (not verified)", "0.584604"],
    "own_operator": ["tiles in all", "shorter than 3.00"],
    "own_test_function": ["positive eigenvalues: 0.0084"],
    "trace_formula": ["with imaginary part 0.000000000"],
}


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_runs(path, capsys):
    runpy.run_path(str(path), run_name="__main__")
    printed = capsys.readouterr().out
    assert [text for text in EXPECTED[path.stem] if text not in printed] == [], printed


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_is_short_and_uses_public_names(path):
    source = path.read_text(encoding="utf-8")
    used = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("lenspec"):
            used += [(node.module, alias.name) for alias in node.names]
        elif isinstance(node, ast.Attribute) and (owner := ast.unparse(node.value)) in ("lenspec", "operators"):
            used.append(("lenspec" if owner == "lenspec" else "lenspec.operators", node.attr))
    assert used and len(source.splitlines()) <= 45
    assert [(module, name) for module, name in used if name not in importlib.import_module(module).__all__] == []

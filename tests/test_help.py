"""`help` of each public function explains every argument, and has an example that is true."""

import doctest
import inspect
import tomllib
from pathlib import Path

import lenspec
import promises
import pytest
from lenspec.operators.options import Keywords

ROOT = Path(__file__).parent.parent
FUNCTIONS = {path: value for path, value in promises.public() if inspect.isfunction(value)}
WITH_EXAMPLES = FUNCTIONS | {name: getattr(lenspec.arithmetic, name) for name in ("Interval", "ComplexInterval")}


def arguments(function):
    for name, argument in inspect.signature(function).parameters.items():
        if argument.kind is not argument.VAR_KEYWORD:
            yield name
        elif "`options` are those of `lenspec.systole`" not in function.__doc__:
            yield from Keywords.__annotations__


@pytest.mark.parametrize("path", FUNCTIONS)
def test_every_argument_is_explained(path):
    prose = inspect.getdoc(FUNCTIONS[path]).partition(">>>")[0]
    assert [name for name in arguments(FUNCTIONS[path]) if f"`{name}`" not in prose and f"`{name}=" not in prose] == []


@pytest.mark.parametrize("path", WITH_EXAMPLES)
def test_the_example_runs(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    value, complaints = WITH_EXAMPLES[path], []
    names = {"lenspec": lenspec, "operators": lenspec.operators, "streams": lenspec.streams, value.__name__: value}
    examples = doctest.DocTestParser().get_doctest(inspect.getdoc(value), names, path, None, 0)
    assert examples.examples and not any(example.options.get(doctest.SKIP) for example in examples.examples)
    assert not doctest.DocTestRunner().run(examples, out=complaints.append).failed, "".join(complaints)


def test_the_manual_has_a_row_for_every_option():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in Keywords.__annotations__ if f"\n| `{name}` |" not in page] == []


def test_the_version_is_the_one_that_is_packaged():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    assert settings["tool"]["setuptools"]["dynamic"]["version"] == {"attr": "lenspec.__version__"}
    assert all(part.isdigit() for part in lenspec.__version__.split(".")[:2])

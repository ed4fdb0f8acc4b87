"""What a release offers and stores. Run it with that release installed, to write its folder of tests/data:

python tests/promises.py tests/data/release-VERSION
"""

import dataclasses
import importlib
import inspect
import json
import pickle
import sys
from pathlib import Path

import lenspec
import typer
from command_line import lenspec as command
from lenspec import cli, operators
from lenspec.applications import compare, cosmetic, record, to_json
from lenspec.streams import iterate

MODULES = ["", ".arithmetic", ".streams", ".operators", ".applications", ".applications.census"]
ANSWERS = [
    "spectrum m004 --max-len 1.1",
    "systole m004",
    "margulis m003(-3,1)",
    "compare m003 m004 --max-len 1",
    "cosmetic m006",
]
CENSUS = ["m004", "m003(-3,1)", "nonesuch"]


def public():
    """Each public name, with its value."""
    for module in (importlib.import_module(f"lenspec{name}") for name in MODULES):
        yield from ((f"{module.__name__}.{name}", getattr(module, name)) for name in module.__all__)


def _arguments(path, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind is argument.POSITIONAL_OR_KEYWORD:
            yield f"{path}({argument.name} at {place})"
        if argument.kind in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY):
            yield f"{path}({argument.name}{'' if argument.default is argument.empty else '='})"
            yield f"{path}({argument.name})"


def _python():
    for path, value in public():
        yield path
        if inspect.isfunction(value) or dataclasses.is_dataclass(value):
            yield from _arguments(path, value)
        if inspect.isclass(value) and not issubclass(value, BaseException):
            members = {*dir(value), *getattr(value, "__dataclass_fields__", ())}
            yield from (f"{path}.{member}" for member in members if not member.startswith("_"))
    yield from (f"option {name}" for name in operators.options.Keywords.__annotations__)


def keys(value, path):
    """The path to each key, at any depth."""
    if isinstance(value, list):
        for item in value:
            yield from keys(item, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(item, f"{path}.{key}")


def _command_line():
    for name, subcommand in typer.main.get_command(cli.app).commands.items():
        flags = (flag for parameter in subcommand.params for flag in parameter.opts + parameter.secondary_opts)
        yield from (f"{name} {flag}" for flag in flags if flag.startswith("-"))
    for line in ANSWERS:
        name = line.split()[0]
        yield from keys(command(line, "--format", "json").json, f"json {name}")
        if name not in ("compare", "cosmetic"):
            yield from (f"csv {name} {column}" for column in command(line, "--format", "csv").rows[0])


def interface():
    """Every name, member, argument (with its position, and whether it may be left out), flag, key and column."""
    return {*_python(), *_command_line()}


def required(lines):
    """The arguments that a caller has to give."""
    arguments = {line for line in lines if line.endswith(")") and " at " not in line and "=" not in line}
    return {line for line in arguments if f"{line[:-1]}=)" not in lines}


def _write(folder):
    (folder / "interface.txt").write_text("".join(f"{line}\n" for line in sorted(interface())))
    manifold = lenspec.load("m003(-3,1)")
    tiles = operators.base_points(manifold).pipe(operators.tile(max_len=0.6))
    candidates = tiles.pipe(operators.pre_length(max_len=0.6), operators.inject_core_curves())
    spectrum = candidates.pipe(operators.filter_and_sort(), operators.up_to(0.6))
    orbit = operators.base_points(manifold).pipe(operators.tile(max_len=0.6, method="orbit"))
    finite = operators.base_points(lenspec.load(manifold, structure="finite")).pipe(
        operators.tile(max_len=0.6), operators.pre_length(max_len=0.6)
    )
    streams = {"tile": tiles, "inject_core_curves": candidates, "filter_and_sort": spectrum}
    for name, stream in (streams | {"orbit": orbit, "finite": finite}).items():
        record(stream, folder / f"{name}.jsonl")
    results = {
        "spectrum": lenspec.length_spectrum("m004", 1.1),
        "systole": lenspec.systole("m003(-3,1)"),
        "systole beyond the cutoff": lenspec.systole("m004", 0.5),
        "margulis": lenspec.margulis("m003(-3,1)"),
        "margulis beyond the stopper": lenspec.margulis("m004", 0.5),
        "comparison": compare("m003", "m004", 1),
        "spectrum in arrays": lenspec.length_spectrum("m004", 3, method="orbit", engine="compiled"),
        "systole by a finite triangulation": lenspec.systole("m003(-3,1)", structure="finite"),
        "volume": lenspec.volume("m004"),
        "cosmetic": cosmetic("m006"),
    }
    steps = [operators.grouped(), operators.with_homology(), operators.with_matrices(), operators.iterates(0.6)]
    items = [list(iterate(spectrum.pipe(step)))[-1] for step in steps]
    (folder / "results.pickle").write_bytes(pickle.dumps(results))
    (folder / "results.json").write_text(json.dumps({name: to_json(result) for name, result in results.items()}))
    (folder / "pipeline.pickle").write_bytes(pickle.dumps([lenspec.load("m004"), *items]))
    names = "\n".join(CENSUS).encode()
    command("census - --compute systole --out", folder / "census.jsonl", stdin=names, expect=None)
    by_orbit = "census - --compute spectrum --max-len 1.1 --method orbit --out"
    command(by_orbit, folder / "census_by_orbit.jsonl", stdin=names, expect=None)
    contents = [(tiles, "tiles"), (orbit, "tiles"), (candidates, "elements"), (spectrum, "geodesics")]
    events = [next(event for event in iterate(stream) if getattr(event, name)) for stream, name in contents]
    (folder / "events.pickle").write_bytes(pickle.dumps(events))


if __name__ == "__main__":
    _write(Path(sys.argv[1]))

"""Every fenced block of the README and the docs is run, a page at a time, in a folder of its own."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from command_line import lenspec

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")])
FENCE = re.compile(r"^( *)(`{3,}|~{3,})([^\n]*)\n(.*?)^\1\2 *$", re.MULTILINE | re.DOTALL)
SHOWN = {"text", "json", "mermaid"}


def blocks(text):
    """The kind, first line number and contents of each."""
    assert not re.search(r"^ *(```|~~~)", FENCE.sub("", text), re.MULTILINE), "a fence is not closed"
    for match in FENCE.finditer(text):
        indent, _, kind, body = match.groups()
        yield kind.strip(), text.count("\n", 0, match.start(4)), re.sub(f"(?m)^{indent}", "", body)


def run_in_shell(script):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = ["bash", "-e", "-o", "pipefail", "-c", script]
    done = subprocess.run(command, env=os.environ | {"PATH": path}, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, f"{script}\n{done.stderr}"


def run_command(line):
    if "pip install" in line:
        # The tests run in an installation already, and cannot run themselves.
        line = line.partition("&&")[2].strip()
        if not line or line.split()[0] == "pytest":
            return
    lexer = shlex.shlex(line, posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    words = list(lexer)
    target = words[-1] if words[-2:-1] == [">"] else None
    words = words[:-2] if target else words
    if words[:1] == ["lenspec"] and not re.search(r"[$`]", line) and not any(set(w) <= set("|&;<>") for w in words):
        printed = lenspec("", *words[1:]).out
        if target:
            Path(target).write_text(printed, encoding="utf-8")
    elif words:
        run_in_shell(line)


def run_page(text, name):
    namespace, ran = {"__name__": "__main__"}, 0
    for kind, line, body in blocks(text):
        if kind == "python":
            exec(compile("\n" * line + body, name, "exec"), namespace)
        elif kind == "sh":
            lines = body.replace("\\\n", " ").splitlines()
            if all(re.match(r"lenspec |#|$|.*pip install", command) for command in lines):
                for command in lines:
                    run_command(command)
            else:
                run_in_shell(body)
        else:
            assert kind in SHOWN, f"{name}:{line}: a block of kind {kind!r} would never be run"
        ran += kind not in SHOWN
    return ran


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_block_of_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    assert run_page(text, str(page)) == len(re.findall(r"(?m)^ *```(?:python|sh)$", text))


@pytest.mark.parametrize(
    "block", ["python\nassert False", "sh\nlenspec systole nonesuch", "sh\nfalse | cat", "bash\ntrue", "\ntrue"]
)
def test_a_bad_block_fails_its_page(block):
    with pytest.raises(AssertionError):
        run_page(f"Text.\n\n```{block}\n```\n", "page")


def test_ci_runs_the_test_command_of_the_readme():
    shell = [body for kind, _, body in blocks((ROOT / "README.md").read_text(encoding="utf-8")) if kind == "sh"]
    (command,) = [line for body in shell for line in body.splitlines() if "pip install" in line and "pytest" in line]
    assert command in (ROOT / ".ci" / "run").read_text(encoding="utf-8")

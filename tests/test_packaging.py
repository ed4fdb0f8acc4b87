import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
NOT_INSTALLED = ("tests", "docs", "examples", "benchmarks", "build", "dist")


def _is_left_behind(path):
    return path.name.startswith(".") or path.suffix == ".egg-info" or (path / "pyvenv.cfg").exists()


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy, since a build leaves files behind and picks up those of the last one."""

    def ignored(folder, names):
        return [n for n in names if n in ("__pycache__", "build", "dist") or _is_left_behind(Path(folder, n))]

    return shutil.copytree(ROOT, tmp_path_factory.mktemp("packaging") / "any-name", ignore=ignored)


@pytest.fixture(scope="module")
def wheel(source):
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", source.parent, source]
    done = subprocess.run(command, capture_output=True, text=True, cwd=source.parent)
    assert done.returncode == 0, done.stdout + done.stderr
    with zipfile.ZipFile(next(source.parent.glob("lenspec-*-py3-none-any.whl"))) as archive:
        yield archive


def test_the_wheel_holds_every_source_module_and_no_other(source, wheel):
    modules = (path.relative_to(source) for path in source.rglob("*.py"))
    expected = {f"lenspec/{path.as_posix()}" for path in modules if path.parts[0] not in NOT_INSTALLED}
    assert "lenspec/geometry/reading/__init__.py" in expected
    assert {name for name in wheel.namelist() if name.endswith(".py")} == expected


def test_the_wheel_is_typed_and_licensed_and_has_the_command(wheel):
    names = {Path(name).name: name for name in wheel.namelist()}
    assert names["py.typed"] == "lenspec/py.typed"
    assert b"GNU GENERAL PUBLIC LICENSE" in wheel.read(names["LICENSE"])
    assert b"lenspec = lenspec.cli:main" in wheel.read(names["entry_points.txt"])

"""start.py with real venv and pip, on a stand-in project that installs without a network."""

import ast
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import start

PROJECT = """
[build-system]
requires = []
build-backend = "backend"
backend-path = ["."]
[project]
name = "standin"
dependencies = []
optional-dependencies = { test = [] }
"""
BACKEND = r"""
import os, zipfile

def build_editable(folder, config_settings=None, metadata_directory=None):
    assert not os.path.exists("offline")
    info, name = "standin-1.dist-info", "standin-1-py3-none-any.whl"
    with zipfile.ZipFile(os.path.join(folder, name), "w") as wheel:
        wheel.writestr("standin.py", "")
        wheel.writestr(f"{info}/METADATA", "Metadata-Version: 2.1\nName: standin\nVersion: 1\n")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{info}/RECORD", "")
    return name
"""


@pytest.fixture
def root(tmp_path, monkeypatch):
    root = tmp_path / "mon cours é"
    root.mkdir()
    (root / "pyproject.toml").write_text(PROJECT)
    (root / "backend.py").write_text(BACKEND)
    for name in ("VENV", "PYTHON", "RECORD", "UNFINISHED", "MY_LESSONS", "ROOT"):
        monkeypatch.setattr(start, name, root / getattr(start, name).relative_to(start.ROOT))
    monkeypatch.setattr(start, "TRY_IMPORTS", "import standin")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    return root


@pytest.mark.slow
def test_set_up_installs_once_and_mends_what_is_broken(root, capsys):
    def set_up():
        start.set_up()
        assert start.succeeds("-c", "import standin")
        assert not start.UNFINISHED.exists()
        return capsys.readouterr().out

    # A first start that was cut off while it made the environment, and then has no network.
    (start.VENV / "lib").mkdir(parents=True)
    (root / "offline").touch()
    with pytest.raises(SystemExit, match="run this again"):
        set_up()
    (root / "offline").unlink()
    assert "Installing" in set_up()
    assert set_up() == ""

    # Cut off while pip wrote a package.
    next(start.VENV.rglob("standin.py")).unlink()
    start.UNFINISHED.touch()
    assert "Installing" in set_up()

    # A package removed by hand.
    shutil.rmtree(next(start.VENV.rglob("standin-1.dist-info")))
    assert "Installing" in set_up()

    # A pull changes a requirement while there is no network.
    (root / "pyproject.toml").write_text(PROJECT.replace("cies = []", 'cies = ["pip>=1"]'))
    (root / "offline").touch()
    assert "Carrying on" in set_up()


def test_a_broken_environment_that_holds_other_files_is_not_cleared(root):
    start.VENV.mkdir()
    (start.VENV / "notes.txt").write_text("mine")
    with pytest.raises(SystemExit, match="notes.txt"):
        start.set_up()
    assert (start.VENV / "notes.txt").read_text() == "mine"


def test_arguments_pass_on(root, monkeypatch):
    extras = []
    monkeypatch.chdir(root)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(start, "set_up", lambda extra: extras.append(extra))
    monkeypatch.setattr(start, "hand_over", lambda command: command)
    assert start.main(["test", "--all", "-k", "a b"])[-3:] == ["pytest", "-k", "a b"]
    assert start.main(["test", "-x"])[-4:] == ["pytest", "-m", "not slow and not browser", "-x"]
    assert start.main(["--port", "9"])[-4:] == ["lab", str(root / "my-lessons"), "--port", "9"]
    assert start.main(["site", "a b"])[1:] == [str(root / "tools" / "build_site.py"), "a b"]
    assert extras == ["test", "test", "", "site"]
    with pytest.raises(SystemExit, match='"tests" is not a command'):
        start.main(["tests"])


def test_an_extra_that_takes_in_another_is_looked_for_library_by_library():
    names = {extra: " ".join(start.requirements(extra)) for extra in ("", "site", "test")}
    assert "bokeh" not in names[""] and "pytest" not in names["site"]
    assert all(name in names[extra] for name in ("bokeh", "sphinx") for extra in ("site", "test"))


def test_start_uses_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(start.__file__).read_text(encoding="utf-8"))))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    assert "subprocess" in modules
    assert {name.partition(".")[0] for name in modules} <= sys.stdlib_module_names


@pytest.mark.skipif(
    not (shutil.which("git") and (start.ROOT / ".git").exists()), reason="needs a git checkout"
)
@pytest.mark.parametrize("path", [start.MY_LESSONS / "00_start_here.ipynb", "site/index.html"])
def test_git_ignores_the_learners_copy_and_the_site(path):
    assert subprocess.call(["git", "check-ignore", "-q", path], cwd=start.ROOT) == 0

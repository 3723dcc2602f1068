"""Set up the kit in .venv and open the first lesson.

    python start.py [JupyterLab's options]    your copy of the lessons, in my-lessons/
    python start.py test [pytest's options]   the quick tests; add --all for every test
    python start.py site [FOLDER]             the course as web pages, in site/

This file uses the standard library alone, because nothing else is installed yet.
"""

from __future__ import annotations

import json
import os
import re
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# What the last whole install was asked for, and a sign that one was begun and not finished.
RECORD = VENV / "epikit-installed.json"
UNFINISHED = VENV / "epikit-installing"
# Git ignores this folder, so that a pull never meets a learner's answers.
MY_LESSONS = ROOT / "my-lessons"


FIND_MISSING = """
import sys
from importlib.metadata import distribution
for name in sys.argv[1:]:
    distribution(name)
"""
TRY_IMPORTS = """
import epikit.course.cli, ipykernel, ipywidgets, jupyterlab.labapp
import matplotlib.figure, pandas, python_calamine, scipy.integrate, sdeint, sympy
"""


def succeeds(*arguments: str, quiet: bool = True) -> bool:
    """Run the environment's Python, cut off from PYTHONPATH and the current folder."""
    sink = subprocess.DEVNULL if quiet else None
    try:
        return subprocess.call([str(PYTHON), "-I", *arguments], stdout=sink, stderr=sink) == 0
    except OSError:
        return False


def requirements(extra: str) -> list[str]:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]

    def listed_in(name: str) -> Iterator[str]:
        for requirement in project["optional-dependencies"][name]:
            # An extra may take in another, whose libraries must be looked for one by one.
            other = re.fullmatch(rf"{project['name']}\[(\w+)\]", requirement)
            yield from listed_in(other[1]) if other else [requirement]

    return [project["name"], *project["dependencies"], *(listed_in(extra) if extra else [])]


def recorded() -> list[str]:
    """Return the requirements last installed, unless the checkout has moved since."""
    try:
        record = json.loads(RECORD.read_text(encoding="utf-8"))
        return list(record["requirements"]) if record["checkout"] == str(ROOT) else []
    except (OSError, ValueError, KeyError, TypeError):
        return []


def present(wanted: list[str]) -> bool:
    names = (re.split(r"[^\w.-]", requirement)[0] for requirement in wanted)
    return succeeds("-c", FIND_MISSING, *names)


def make_environment() -> None:
    """Make .venv, or make it afresh if its Python is missing, broken or too old."""
    if succeeds("-c", "import sys, pip._internal.cli.main; assert sys.version_info >= (3, 11)"):
        return
    usual = {"bin", "include", "lib", "lib64", "scripts", "share", "etc", "man", "pyvenv.cfg"}
    usual |= {".gitignore", ".lock", ".ds_store", "cachedir.tag", RECORD.name, UNFINISHED.name}
    foreign = sorted(item.name for item in VENV.glob("*") if item.name.lower() not in usual)
    if foreign:
        sys.exit(
            f"{VENV} does not work, and holds files that may be yours: {', '.join(foreign)}.\n"
            "Rename that folder and run this again."
        )
    print("Making a Python environment in .venv.", flush=True)
    # The base Python, since this script may be running inside the environment that it replaces.
    base = getattr(sys, "_base_executable", sys.executable)
    if subprocess.call([base, "-m", "venv", "--clear", str(VENV)]):
        sys.exit(
            f"Could not make {VENV}. Check that you can write there.\n"
            "On Debian or Ubuntu, first run: sudo apt install python3-venv"
        )


def install(extra: str, *, afresh: bool) -> bool:
    print("Installing the kit. This needs the network and takes a few minutes.", flush=True)
    command = ["-m", "pip", "install", "--disable-pip-version-check", "--prefer-binary"]
    # pip takes a half-written package for a whole one, unless told to write it again.
    command += ["--ignore-installed"] if afresh else []
    UNFINISHED.touch()
    return succeeds(*command, "-e", str(ROOT) + (f"[{extra}]" if extra else ""), quiet=False)


def set_up(extra: str = "") -> None:
    """Make sure that .venv holds what is needed. If it does already, use no network."""
    wanted = requirements(extra)
    if set(wanted) <= set(recorded()) and not UNFINISHED.exists() and present(wanted):
        return
    make_environment()
    interrupted = UNFINISHED.exists()
    installed = install(extra, afresh=interrupted)
    if installed and not interrupted and not succeeds("-c", TRY_IMPORTS):
        installed = install(extra, afresh=True)
    if installed and succeeds("-c", TRY_IMPORTS, quiet=False):
        record = {"checkout": str(ROOT), "requirements": sorted({*recorded(), *wanted})}
        RECORD.write_text(json.dumps(record, indent=1), encoding="utf-8")
        UNFINISHED.unlink()
        return
    if recorded() and succeeds("-c", TRY_IMPORTS):
        # An update that failed must not lock a learner out of a kit that works.
        if not interrupted:
            UNFINISHED.unlink()
        if present(wanted):
            print("Could not update the kit's libraries. Carrying on with those you have.")
            return
    sys.exit(
        "The install did not finish; the reason is above. Check your network and disk space, "
        "then run this again. If this Python is very new, try the release before it."
    )


def hand_over(command: list[str]) -> int:
    sys.stdout.flush()
    if os.name != "nt":
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl+C reaches the child too, so leave it to the child.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The kit needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__.rsplit("\n\n", 1)[0])
        return 0
    command = arguments[0] if arguments and not arguments[0].startswith("-") else ""
    if command not in ("", "test", "site"):
        sys.exit(f'"{command}" is not a command. Use "python start.py", or add "test" or "site".')
    try:
        set_up(extra=command)
    except KeyboardInterrupt:
        sys.exit("\nStopped. Run this again to finish setting up.")
    # As if the environment were activated, so that `pip` and `epikit` in a terminal are its own.
    os.environ["PATH"] = os.pathsep.join([str(PYTHON.parent), os.getenv("PATH", os.defpath)])
    if command == "site":
        return hand_over([str(PYTHON), str(ROOT / "tools" / "build_site.py"), *arguments[1:]])
    if command == "test":
        os.chdir(ROOT)
        chosen = [] if "--all" in arguments else ["-m", "not slow and not browser"]
        options = [word for word in arguments[1:] if word != "--all"]
        return hand_over([str(PYTHON), "-m", "pytest", *chosen, *options])
    return hand_over([str(PYTHON), "-P", "-m", "epikit.course", "lab", str(MY_LESSONS), *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

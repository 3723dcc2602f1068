"""Whatever happens to the cache or to numba, a run ends in the right result."""

import os
import subprocess
import sys

import pytest

RUN = """
import epikit as ek
from epikit.solvers.compiled import compiler
from epikit.solvers import schemes
model = ek.Model("m", flows=["X ->: X"], initial={"X": 1})
print(ek.simulate(model, method="euler", t_end=1, dt=0.5)["X"][0, -1])
kernel = compiler.stepping_kernel(model.equations, schemes.euler)
print("loaded" if hasattr(kernel, "stats") and kernel.stats.cache_hits else "built")
"""


def start(cache, prelude="", **variables):
    environment = os.environ | variables | {"EPIKIT_CACHE_DIR": str(cache)}
    command = [sys.executable, "-c", prelude + RUN]
    return subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def outcome(process):
    return process.communicate(timeout=300)[0].split()


@pytest.mark.slow
def test_two_kernels_compile_at_once_and_a_damaged_cache_is_rebuilt(tmp_path):
    assert [outcome(process)[0] for process in [start(tmp_path), start(tmp_path)]] == ["0.25"] * 2
    outcome(start(tmp_path))
    assert outcome(start(tmp_path)) == ["0.25", "loaded"]
    for pattern in ("*.nbc", "*.nbi", "kernel.py"):
        (file,) = tmp_path.rglob(pattern)
        content = file.read_bytes()
        file.write_bytes(content[:200] + bytes(len(content) - 200))
        result, how = outcome(start(tmp_path))
        assert result == "0.25"
        assert file.read_bytes() == content if pattern == "kernel.py" else how == "built"
    assert outcome(start(tmp_path)) == ["0.25", "loaded"]


@pytest.mark.slow
def test_damage_is_also_found_in_a_folder_that_numba_was_told_to_use(tmp_path):
    ours, numbas = tmp_path / "ours", {"NUMBA_CACHE_DIR": str(tmp_path / "numba")}
    assert outcome(start(ours, **numbas)) == ["0.25", "built"]
    (file,) = (tmp_path / "numba").rglob("*.nbc")
    content = file.read_bytes()
    file.write_bytes(content[:200] + bytes(2000) + content[2200:])
    assert outcome(start(ours, **numbas)) == ["0.25", "built"]
    assert outcome(start(ours, **numbas)) == ["0.25", "loaded"]


@pytest.mark.slow
def test_a_numba_without_the_private_options_still_compiles_and_caches(tmp_path):
    stricter = """
import numba
del numba.core.cpu._options_mixin.no_cfunc_wrapper
"""
    assert outcome(start(tmp_path, stricter)) == ["0.25", "built"]
    assert outcome(start(tmp_path, stricter)) == ["0.25", "loaded"]


@pytest.mark.slow
def test_a_division_by_zero_is_reported_alike_with_numba_and_without(tmp_path):
    check = """
import epikit as ek
model = ek.Model("m", flows=["X ->: X/tau"], params={"tau": 0}, initial={"X": 1}, t_end=1)
print(ek.simulate(model, method="euler", warn=False).notes)
try:
    ek.simulate(model, method="gillespie")
except ValueError as error:
    print(error)
"""
    blocked = 'import sys; sys.modules["numba"] = None'
    compiled, plain = (outcome(start(tmp_path, first + check)) for first in ("", blocked))
    assert plain == compiled
    assert "blew up" in " ".join(plain)
    assert "has the rate inf" in " ".join(plain)


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    (tmp_path / "file").touch()
    assert outcome(start(tmp_path / "file" / "cache")) == ["0.25", "built"]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["euler", "positive"])
def test_without_numba_the_same_loop_runs_as_python(tmp_path, method):
    check = f"""
import sys; sys.modules["numba"] = None
import epikit as ek
noise = [ek.noise.Proportional({{"X": 0.1}}), ek.noise.Jumps({{"X": "0.1*X"}}, rate=9)]
model = ek.Model("m", flows=["X ->: X"], initial={{"X": 1}}, noise=noise, t_end=1, dt=0.001)
a, b = (ek.simulate(model, method=m, seed=1)["X"] for m in ("{method}", "sdeint.itoEuler"))
assert abs(a / b - 1).max() < 0.01
"""
    output, warned = start(tmp_path, check).communicate(timeout=300)
    assert output.split() == ["0.25", "built"]
    assert "Install numba" in warned

"""Compile generated source with numba, and keep the machine code between runs of Python.

The cache is in the folder named by EPIKIT_CACHE_DIR, or else the user's cache folder. It is
safe to delete. Whatever goes wrong with it costs a fresh compile and nothing else.
"""

import ctypes
import gc
import hashlib
import inspect
import os
import sys
import types
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import platformdirs

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",  # 1/0 is inf, so one bad path cannot stop the others
    "fastmath": {"contract"},  # a*b + c in one rounding; the other flags would defeat NaN checks
}
# Numba does not promise these, so each is used only if it is known. Kernels allocate nothing, and
# counting references would triple their time.
_PRIVATE = {"_nrt": False, "no_cfunc_wrapper": True}
_FOR_HELPERS = {"forceinline": True, "no_cpython_wrapper": True}


@lru_cache(maxsize=128)
def load(source: str, entry: str, signature: str) -> Callable[..., Any]:
    """Return the function `entry` of `source`, compiled for `signature` alone."""
    try:
        import numba
    except ImportError as error:
        warnings.warn(
            f"numba cannot be imported ({error}), so the compiled methods run as plain Python: "
            "the same results, some hundred times slower. Install numba to speed them up.",
            RuntimeWarning,
            stacklevel=2,
        )
        return getattr(_run(source, Path("kernel.py"), "uncompiled"), entry)

    # A read-only folder, a full disk or another process may be in the way. Any other fault
    # comes up again without the cache.
    with suppress(Exception):
        return _compile(numba, source, entry, signature, cache=True)
    return _compile(numba, source, entry, signature, cache=False)


def _compile(numba: Any, source: str, entry: str, signature: str, *, cache: bool) -> Any:
    def known(options: dict[str, bool]) -> dict[str, bool]:
        return {k: v for k, v in options.items() if hasattr(numba.core.cpu.CPUTargetOptions, k)}

    options = _OPTIONS | known(_PRIVATE)
    name = "epikit_kernel_" + _digest(f"{source}{signature}{numba.__version__}{options}".encode())
    home = os.environ.get("EPIKIT_CACHE_DIR") or platformdirs.user_cache_dir("epikit")
    file = Path(home, name, "kernel.py").expanduser()
    module = _run(source, file, name)
    for key, function in list(vars(module).items()):
        if inspect.isfunction(function) and key != entry:
            setattr(module, key, numba.njit(**options | known(_FOR_HELPERS))(function))
    if not cache:
        return numba.njit(signature, **options)(getattr(module, entry))

    if not file.exists() or file.read_bytes() != source.encode():
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(source.encode())
    kernel = numba.njit(cache=True, **options)(getattr(module, entry))
    # Numba chooses the folder: with NUMBA_CACHE_DIR set, it is not beside the source.
    folder, checksum = Path(kernel.stats.cache_path), file.with_name("checksum")
    # Damaged machine code would crash Python rather than raise, so check before loading.
    if not checksum.exists() or checksum.read_bytes() != _checksum(folder):
        for stale in _machine_code(folder):
            stale.unlink()
    kernel.compile(signature)
    kernel.disable_compile()
    if kernel.stats.cache_misses:
        _free_scratch()
    with suppress(OSError):  # the kernel works; only the next start's short cut is lost
        checksum.write_bytes(_checksum(folder))
    return kernel


def _free_scratch() -> None:
    """Give back the ten or so megabytes that a compile leaves in cycles and in the C heap."""
    gc.collect()
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "malloc_trim"):
        libc.malloc_trim(0)


def _run(source: str, file: Path, name: str) -> types.ModuleType:
    # The text in memory is what runs. The file is there for numba's cache, and to be read.
    module = sys.modules[name] = types.ModuleType(name)
    exec(compile(source, file, "exec"), vars(module))
    return module


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


def _machine_code(folder: Path) -> list[Path]:
    return sorted(folder.glob("kernel.*.nb[ci]"))


def _checksum(folder: Path) -> bytes:
    return _digest(b"".join(file.read_bytes() for file in _machine_code(folder))).encode()

"""The five papers of the course.

Each module has `CITATION`, `scenarios` (Models by name, with the equations as printed), the
paper's own thresholds as functions of a Model, and `audit()`, which checks its claims.

In any paper's folder, read `_printed.py` first, then `claims.py`.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from . import bessayeh2025, chikwelu2024, din2020, nouri2022, tesfay2021

# In the order of the lessons.
__all__ = ["din2020", "chikwelu2024", "bessayeh2025", "nouri2022", "tesfay2021"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"There is no paper {name!r}. Choose from: {', '.join(__all__)}.")
    return _import_module(f"{__name__}.{name}")


def __dir__() -> list[str]:
    return list(__all__)

"""Where in the sliders' ranges a page may show a number.

A formula assumes things, such as a stable disease-free state, that only the kit can check. So the
kit checks them beforehand, across the ranges, and each range is cut back until no check fails.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from itertools import product
from typing import TypeVar

import numpy as np

from epikit.core import Model, numbers_of, with_numbers
from epikit.support import Refusal

Ranges = Mapping[str, tuple[float, float]]
Found = TypeVar("Found")
CORNERS = INSIDE = 32


def valid_ranges(model: Model, ranges: Ranges, holds: Callable[[Model], bool]) -> list[list[float]]:
    """Return, for each slider, a range around its start in which `holds` wherever it was tried."""

    @cache
    def fails(*point: float) -> bool:
        try:
            return not holds(_moved(model, ranges, np.array(point)))
        except Refusal:
            return True

    start, box = _start_and_box(model, ranges)
    for _ in range(2 * len(start) + 8):
        bad = next((point for point in _probes(start, box) if fails(*point)), None)
        if bad is None:
            return box.tolist()
        for is_slider in np.eye(len(start), dtype=bool):  # spare those that have no part in it
            if fails(*(without := np.where(is_slider, start, bad))):
                bad = without
        edge = start
        for halving in range(1, 9):
            if not fails(*(further := edge + (bad - start) / 2**halving)):
                edge = further
        box[bad < start, 0], box[bad > start, 1] = edge[bad < start], edge[bad > start]
    return np.c_[start, start].tolist()


def sampled(model: Model, ranges: Ranges, measure: Callable[[Model], Found]) -> list[Found]:
    """Return `measure` across the ranges, wherever it has a value."""
    found = []
    for point in _probes(*_start_and_box(model, ranges)):
        with suppress(Refusal):
            found.append(measure(_moved(model, ranges, point)))
    return found


def _start_and_box(model: Model, ranges: Ranges) -> tuple[np.ndarray, np.ndarray]:
    numbers = numbers_of(model)
    start = np.array([numbers[name] for name in ranges])
    return start, np.array([*ranges.values()], dtype=float).reshape(-1, 2)


def _probes(start: np.ndarray, box: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the start, each slider's ends, the box's corners or some of them, and points inside."""
    low, high, count, rng = box[:, 0], box[:, 1], len(start), np.random.default_rng(0)
    yield start
    for slider, end in product(range(count), (low, high)):
        yield np.where(np.arange(count) == slider, end, start)
    every = product((True, False), repeat=count)
    for is_high in every if 2**count <= CORNERS else rng.random((CORNERS, count)) < 0.5:
        yield np.where(np.array(is_high, dtype=bool), high, low)
    yield from low + (high - low) * rng.random((INSIDE, count))


def _moved(model: Model, ranges: Ranges, point: np.ndarray) -> Model:
    return with_numbers(model, dict(zip(ranges, point.tolist(), strict=True)))

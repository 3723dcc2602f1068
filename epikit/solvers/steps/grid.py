"""The times that a run steps through, and those that it saves."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from epikit.support import Refusal

MAX_STEPS = 10**9
USUAL_STEP = 0.01


def resolution(span: float) -> float:
    """Return the `dt` of a method that takes no such steps: the narrowest feature looked for."""
    return min(max(USUAL_STEP, span / 10**7), span / 100) or USUAL_STEP


@dataclass(frozen=True)
class Block:
    """Consecutive steps of one `length`. `slots[k]` is where step k's end is saved, or -1."""

    first: int
    length: float
    times: np.ndarray
    slots: np.ndarray


class Grid:
    """Steps of `dt` from `start`, the last one shortened to end at `t_end` exactly.

    It saves about `saves` evenly spaced times, or the steps nearest to `save_at`; or, for a
    method that takes no such steps, `save_at` `exactly`.
    """

    def __init__(
        self,
        t_end: float,
        dt: float,
        *,
        start: float = 0.0,
        save_at: np.ndarray | None = None,
        saves: int = 1000,
        exactly: bool = False,
    ) -> None:
        count = (t_end - start) / dt
        if count > MAX_STEPS:
            raise Refusal(
                f"t_end={t_end:g} with dt={dt:g} makes {count:.3g} steps; the limit is "
                f"{MAX_STEPS:.0e}. Raise dt or shorten t_end."
            )
        self.start, self.t_end, self.dt = start, t_end, dt
        is_multiple = math.isclose(count, round(count), rel_tol=1e-12)
        self.whole_steps = round(count) if is_multiple else math.floor(count)
        self.steps = self.whole_steps + (not is_multiple)
        if save_at is None:
            stride = max(1, round(self.steps / saves))
            self.saved_steps = np.append(np.arange(0, self.steps, stride), self.steps)
        else:
            before = np.minimum((save_at - start) // dt, self.steps - 1).astype(np.int64)
            midpoint = (self.time(before) + self.time(before + 1)) / 2
            self.saved_steps = np.unique(before + (save_at > midpoint))
        exact = save_at if exactly else None
        self.saved_times = self.time(self.saved_steps) if exact is None else exact

    def time(self, steps: np.ndarray) -> np.ndarray:
        """Return the time after each of these numbers of steps."""
        return np.where(steps >= self.steps, self.t_end, self.start + steps * self.dt)

    def blocks(self, size: int) -> Iterator[Block]:
        """Yield the steps, at most `size` at a time, so that memory does not grow with them."""
        for first in range(0, self.whole_steps, size):
            yield _block(self, first, min(first + size, self.whole_steps), self.dt)
        if self.steps > self.whole_steps:
            rest = self.t_end - self.start - self.whole_steps * self.dt
            yield _block(self, self.whole_steps, self.steps, rest)


@lru_cache(maxsize=4)  # every group of paths asks for the same blocks
def _block(grid: Grid, first: int, last: int, length: float) -> Block:
    low, high = grid.saved_steps.searchsorted([first, last], side="right")
    slots = np.full(last - first, -1, dtype=np.int64)
    slots[grid.saved_steps[low:high] - first - 1] = np.arange(low, high)
    return Block(first, length, grid.time(np.arange(first, last + 1)), slots)


def checked_times(save_at: Any, t_end: float) -> np.ndarray:
    """Return the user's `save_at` as an array that rises within the run."""
    try:
        times = np.atleast_1d(np.array(save_at, dtype=float))
    except (TypeError, ValueError):
        raise TypeError(f"save_at is {save_at!r}. Give a list of times, such as [0, 1].") from None
    if times.ndim != 1 or not times.size or not np.all(np.diff(times) > 0):
        raise Refusal("save_at must be a flat list of rising times. Sort it, and drop repeats.")
    if not (times[0] >= 0 and times[-1] <= t_end * (1 + 1e-12)):
        raise Refusal(
            f"save_at runs from {times[0]:g} to {times[-1]:g}, but the run from 0 to {t_end:g}. "
            "Change save_at or t_end."
        )
    return times

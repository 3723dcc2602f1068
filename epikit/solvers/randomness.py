"""Every random number of a run. Each path has generators of its own.

So path k depends on the seed, k and the time grid alone: not on how many paths run beside
it, on threads, or on how its steps are cut into blocks.
"""

import inspect
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from epikit.core.marks import quantiles
from epikit.solvers.compiled import kernels
from epikit.solvers.compiled.cache import load
from epikit.solvers.steps.grid import Block, Grid
from epikit.support import Refusal, whole

BROWNIAN, LEVY_AREAS, REACTIONS, FIRST_JUMP_SOURCE = range(4)
MAX_JUMPS = 5_000_000

Seed = int | tuple[int, ...]
Sources = tuple[tuple[float, Any], ...]  # of jumps: each one's rate, and the law of its marks


def checked_seed(seed: object) -> int:
    """Return the user's seed, or a fresh one that the result can report."""
    if seed is None:
        return int(np.random.default_rng().integers(2**32))
    return whole(seed, "seed", least=0)


def generator(seed: Seed, path: int, stream: int) -> np.random.Generator:
    """Return the generator that one path uses for one purpose."""
    group, row = divmod(path, 256)
    words: Any = _Ready(_seed_words(seed, stream, group)[row])
    return np.random.Generator(np.random.SFC64(words))


@lru_cache(maxsize=32)
def _seed_words(seed: Seed, stream: int, group: int) -> np.ndarray:
    # A SeedSequence costs as much as 2,000 normals, so one serves 256 paths, at 192 bits each.
    sequence = np.random.SeedSequence(seed, spawn_key=(stream, group))
    return np.random.PCG64(sequence).random_raw((256, 3))


@dataclass
class _Ready(np.random.bit_generator.ISeedSequence):
    """Hands a NumPy generator the three words that it asks for as its seed."""

    words: np.ndarray

    def generate_state(self, n_words: int, dtype: Any = None) -> np.ndarray:
        return self.words


@dataclass(frozen=True)
class Events:
    """The jumps of all paths. A row of `table` is time, source, mark, then a normal a motion.

    Path k's rows begin at `starts[k]`, run in order of time, and end with a row at time ∞.
    """

    table: np.ndarray
    starts: np.ndarray

    def of(self, path: int) -> np.ndarray:
        """Return the time and the source of each of one path's events, as two rows."""
        rows = self.table[self.starts[path] :, :2]
        return rows[: np.argmax(np.isinf(rows[:, 0]))].T


class Randomness:
    """The Brownian increments and jumps of one run.

    `given` increments replace drawn ones. `finer` draws on a grid that many times finer and sums.
    """

    batch = 4096  # path-steps in a job

    def __init__(
        self, seed: int, motions: int, *, given: np.ndarray | None = None, finer: int = 1
    ) -> None:
        self.seed, self.motions, self.given, self.finer = seed, motions, given, finer

    def generator(self, path: int, stream: int, grid: Grid) -> np.random.Generator:
        """Return a path's generator. A grid that starts later gets numbers of its own."""
        if not grid.start:
            return generator(self.seed, path, stream)
        return generator((self.seed, int(np.float64(grid.start).view(np.uint64))), path, stream)

    def increments(self, paths: range, grid: Grid, size: int) -> Iterator[tuple[Block, np.ndarray]]:
        """Yield each block of `size` steps with its increments: paths × steps × motions."""
        draws = self.given is None and self.motions > 0
        generators = [self.generator(path, BROWNIAN, grid) for path in paths if draws]
        for block in grid.blocks(size):
            steps = len(block.slots)
            if self.given is not None:
                span = slice(block.first, block.first + steps)
                yield block, self.given[paths.start : paths.stop, span].copy()
                continue
            dW = np.empty((len(paths), steps * self.finer, self.motions))
            for row, rng in enumerate(generators):
                rng.standard_normal(out=dW[row])
            if self.finer > 1:
                dW = np.add.reduce([dW[:, k :: self.finer] for k in range(self.finer)])
            dW *= math.sqrt(block.length / self.finer)
            yield block, dW
            del dW

    def events(self, sources: Sources, paths: int, grid: Grid) -> Events:
        """Return every path's jumps within the grid's span, whatever its step."""
        expected = sum(rate for rate, _ in sources) * (grid.t_end - grid.start) * paths
        if expected > MAX_JUMPS:
            raise Refusal(
                f"This run would make about {expected:.3g} jumps; the limit is {MAX_JUMPS:,}. "
                "Reduce paths, t_end or the rate of jumps or switches."
            )
        width = 3 + self.motions
        # The table can be the largest thing in a run, so it grows and is sorted in place.
        owners, rows = [np.arange(paths)], bytearray(np.full((paths, width), np.inf).data)
        for j, (rate, marks) in enumerate(sources):
            for owner, time, uniform in self._arrivals(j, rate, paths, grid):
                from scipy.special import ndtri

                mark = time * np.nan if marks is None else quantiles(marks, uniform[:, 0])
                owners.append(owner)
                rows += np.c_[time, np.full(len(time), j), mark, ndtri(uniform[:, 1:])].tobytes()
        owner, table = np.concatenate(owners), np.frombuffer(rows).reshape(-1, width)
        order = np.lexsort((table[:, 0], owner))
        for column in table.T:
            column[:] = column[order]
        return Events(table, owner[order].searchsorted(np.arange(paths)))

    def uniforms(self, source: int, paths: range, grid: Grid, room: int) -> np.ndarray:
        """Return the numbers behind each path's first `room` events, whatever the source's rate."""
        uniform = np.empty((len(paths), room, 2 + self.motions))
        for path, out in zip(paths, uniform, strict=True):
            self.generator(path, FIRST_JUMP_SOURCE + source, grid).random(out=out)
        return uniform

    def _arrivals(
        self, source: int, rate: float, paths: int, grid: Grid
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Yield, a group of paths at a time, each arrival's path, time and spare uniforms."""
        expected = rate * (grid.t_end - grid.start)
        room = int(expected + 5 * math.sqrt(expected)) + 5
        first = 0
        while rate > 0 and first < paths:
            group = range(first, min(paths, first + 1 + 100_000 // room))
            uniform = self.uniforms(source, group, grid, room)
            # The waits between the events of a Poisson process are exponential.
            times = grid.start + np.cumsum(-np.log1p(-uniform[:, :, 0]), axis=1) / rate
            if times[:, -1].min() <= grid.t_end:
                room *= 2  # a longer draw begins with the same numbers
                continue
            happens = times <= grid.t_end
            yield first + happens.nonzero()[0], times[happens], uniform[happens][:, 1:]
            first += len(uniform)


class Pooled(Randomness):
    """One generator for all paths, for particles: they have no identity, and their legs are short.

    A generator for each would cost more than its steps. Use it from one thread.
    """

    batch = 50_000

    def __init__(self, seed: Seed, motions: int) -> None:
        super().__init__(0, motions)
        self.rng = np.random.Generator(np.random.SFC64(seed))

    def generator(self, path: int, stream: int, grid: Grid) -> np.random.Generator:
        return self.rng

    def increments(self, paths: range, grid: Grid, size: int) -> Iterator[tuple[Block, np.ndarray]]:
        for block in grid.blocks(size):
            dW = np.empty((len(paths), len(block.slots), self.motions))
            if self.motions:
                _normals_kernel()(self.rng, math.sqrt(block.length), dW.reshape(-1))
            yield block, dW

    def uniforms(self, source: int, paths: range, grid: Grid, room: int) -> np.ndarray:
        return self.rng.random((len(paths), room, 2 + self.motions))


@lru_cache
def _normals_kernel() -> Callable[..., None]:
    source = "from __future__ import annotations\n" + inspect.getsource(kernels.fill_normals)
    rng = "NumPyRandomGeneratorType('NumPyRandomGeneratorType')"
    return load(source, "fill_normals", f"({rng}, f8, f8[::1])")


def checked_increments(dW: Any, grid: Grid, motions: int, paths: int | None) -> np.ndarray:
    """Return the user's increments, summed onto the grid if they are finer."""
    advice = (
        f"Give increments of shape (paths, steps, motions) = ({paths or 'paths'}, {grid.steps}, "
        f"{motions}), or with a whole multiple of {grid.steps} steps."
    )
    try:
        given = np.asarray(dW, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(f"dW is not an array of numbers. {advice}") from None
    count, steps, width = given.shape if given.ndim == 3 else (0, 0, 0)
    if (
        not count
        or not steps
        or steps % grid.steps
        or width != motions
        or paths not in (None, count)
    ):
        raise Refusal(f"dW has shape {given.shape}. {advice}")
    if not np.isfinite(given).all():
        raise Refusal(f"dW holds NaN or infinity. {advice}")
    if steps == grid.steps:  # a sum would copy them
        return given
    return given.reshape(count, grid.steps, steps // grid.steps, motions).sum(axis=2)

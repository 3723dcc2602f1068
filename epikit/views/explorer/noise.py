"""An explorer's random numbers, drawn once: they cost more than the steps that use them."""

import weakref
from collections.abc import Iterator

import numpy as np

from epikit.solvers.randomness import Events, Randomness, Sources
from epikit.solvers.steps.grid import Block, Grid

MAX_BYTES = 64 * 10**6
KEEPERS = 2  # explorers; the others draw theirs again, the same, when they are next used

_recent: list[weakref.ref["KeptNoise"]] = []


class KeptNoise(Randomness):
    """The same numbers as `fresh` gives, remembered if those of all `paths` fit in memory."""

    def __init__(self, fresh: Randomness, paths: int) -> None:
        super().__init__(fresh.seed, fresh.motions, given=fresh.given)
        self.paths, self.steps = paths, (0.0, 0.0)
        self.kept: dict[object, list[np.ndarray]] = {}
        self.last_events: tuple[object, Events] | None = None
        self.last_uniforms: dict[int, tuple[range, np.ndarray]] = {}

    def increments(self, paths: range, grid: Grid, size: int) -> Iterator[tuple[Block, np.ndarray]]:
        if 8 * self.paths * grid.steps * max(self.motions, 1) > MAX_BYTES:
            return super().increments(paths, grid, size)
        if (grid.t_end, grid.dt) != self.steps:  # a slider has made the rates too fast for these
            self.kept, self.steps = {}, (grid.t_end, grid.dt)
        if (drawn := self.kept.get((paths, size))) is None:
            drawn = self.kept[paths, size] = [dW for _, dW in super().increments(paths, grid, size)]
        return zip(grid.blocks(size), drawn, strict=True)

    def events(self, sources: Sources, paths: int, grid: Grid) -> Events:
        asked = (sources, paths, grid.t_end)
        if self.last_events is None or self.last_events[0] != asked:
            self.last_events = (asked, super().events(sources, paths, grid))
        return self.last_events[1]

    def uniforms(self, source: int, paths: range, grid: Grid, room: int) -> np.ndarray:
        asked, kept = self.last_uniforms.get(source, (None, np.empty(0)))
        if asked != paths or kept.shape[1] < room:
            kept = super().uniforms(source, paths, grid, 2 * room)  # enough for a rate that rises
            self.last_uniforms[source] = (paths, kept)
        return kept[:, :room]

    def mark_used(self) -> None:
        """Note that this noise is in use, and free that of the explorer left alone the longest."""
        _recent[:] = [other for other in _recent if other() not in (None, self)]
        _recent.append(weakref.ref(self))
        if len(_recent) > KEEPERS and (oldest := _recent.pop(0)()):
            oldest.kept, oldest.last_uniforms = {}, {}

"""The state of many paths, and the loop that takes them through a grid in pieces."""

import math
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

import numpy as np

from epikit.solvers.randomness import Events
from epikit.solvers.steps.grid import Grid
from epikit.support import Progress

# A job moves some paths to the end. It yields the path-steps done every few milliseconds, which
# feeds the progress bar and lets an interrupt through.
Job = Iterator[int]


class Ensemble:
    """Where every path stands, what it has saved, and what has gone wrong on it."""

    def __init__(self, start: np.ndarray, grid: Grid, clip: np.ndarray) -> None:
        self.grid, self.clip = grid, clip  # `clip` says for each state whether to clip it
        self.x = np.array(start, dtype=float, order="C")  # paths × states, as are the next two
        self.negative = np.zeros(self.x.shape, dtype=bool)
        self.added = np.zeros(self.x.shape)
        self.notes: list[str] = []  # what a method has to say for itself
        self.events = Events(np.full((1, 3), np.inf), np.zeros(len(start), dtype=np.int64))
        self.saved = np.empty((self.x.shape[1], len(grid.saved_times), len(start)))
        if grid.saved_times[0] == grid.start:
            self.saved[:, 0] = self.x.T

    @property
    def diverged(self) -> np.ndarray:
        """For each path, whether it overflowed or lost its value."""
        finite = np.isfinite(self.x)
        # The usual case first: a test by rows takes twenty times as long.
        return np.zeros(len(finite), dtype=bool) if finite.all() else ~finite.all(axis=1)

    def take_out(self, states: list[int]) -> np.ndarray:
        """Remove some states from every record, and return what they saved."""
        taken, self.saved = self.saved[states], np.delete(self.saved, states, axis=0)
        records = (self.x, self.negative, self.added, self.clip)
        self.x, self.negative, self.added, self.clip = (np.delete(r, states, -1) for r in records)
        return taken


def in_groups(paths: int, size: int) -> list[range]:
    """Return the path numbers, cut into runs of at most `size`."""
    return [range(first, min(first + size, paths)) for first in range(0, paths, size)]


def work_through(jobs: list[Job], progress: Progress | None, *, threads: int = 1) -> None:
    """Finish every job. An error or an interrupt stops them all within one block."""
    report = progress.advance if progress else lambda done: None
    with np.errstate(all="ignore"):
        if min(threads, len(jobs)) == 1:
            for job in jobs:
                for done in job:
                    report(done)
        else:
            _work_in_threads(jobs, report, threads)


def _work_in_threads(jobs: list[Job], report: Callable[[int], None], threads: int) -> None:
    waiting, done, stop = iter(jobs), SimpleQueue[int](), threading.Event()
    finished = threading.Semaphore(0)

    @np.errstate(all="ignore")  # each thread has its own setting
    def work() -> None:
        try:
            for job in waiting:
                for amount in job:
                    done.put(amount)
                    if stop.is_set():
                        return
        except BaseException:
            stop.set()
            raise
        finally:
            finished.release()

    with ThreadPoolExecutor(threads, thread_name_prefix="epikit") as pool:
        try:
            workers = [pool.submit(work) for _ in range(threads)]
            for _ in workers:
                while not finished.acquire(timeout=0.1):
                    report(sum(done.get() for _ in range(done.qsize())))
        finally:
            stop.set()
    for worker in workers:
        worker.result()


def usable_cores() -> int:
    """Return how many threads to use: EPIKIT_THREADS, or the cores that we are allowed."""
    if (chosen := os.environ.get("EPIKIT_THREADS", "")).isdecimal() and int(chosen) > 0:
        return int(chosen)
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    # A container sees all the host's cores but has a quota. Binder states it in CPU_LIMIT.
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    with suppress(KeyError, ValueError):
        cores = min(cores, math.ceil(float(os.environ["CPU_LIMIT"])))
    return max(1, min(cores, 8))

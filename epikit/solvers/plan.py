"""The checked options of a run: its method, its steps, its saved times and its random numbers."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epikit.core import Model, checked_model, numbers_of, with_counters
from epikit.solvers import methods
from epikit.solvers.ensemble import Ensemble, usable_cores
from epikit.solvers.gillespie import MAX_EVENTS
from epikit.solvers.methods import Method, advance
from epikit.solvers.randomness import Randomness, checked_increments, checked_seed
from epikit.solvers.run import Run
from epikit.solvers.sdeint_wrappers import StepFunction, euler_step
from epikit.solvers.steps import defaults
from epikit.solvers.steps.error_estimate import ode_paths
from epikit.solvers.steps.grid import USUAL_STEP, Grid, checked_times, resolution
from epikit.support import Progress, Refusal, listed, one_of, positive, whole

MAX_BYTES = 10**9
SMALL_JOB = 50_000  # path-steps: sdeint finishes these before a compiler would
LARGE_JOB = 2_000_000  # path-steps: threads pay from here on
NEARBY = 0.05  # numbers that differ by less than this share can use one grid


@dataclass(frozen=True)
class Budget:
    """About how many times a run saves, and the most path-steps for which the kit shortens dt."""

    saves: int
    work: float


A_RUN = Budget(saves=1000, work=2e9)
A_FRAME = Budget(saves=200, work=1e8)


@dataclass(frozen=True)
class Timing:
    """The `grid` for a model with these `numbers`, and what was odd in it."""

    numbers: np.ndarray
    grid: Grid
    notes: list[str]


class Plan:
    """A run that is ready to be made, for its model or for the same one with other numbers."""

    def __init__(
        self,
        model: Model,
        *,
        t_end: float | None = None,
        dt: float | None = None,
        paths: int | None = None,
        seed: int | None = None,
        method: str | StepFunction | None = None,
        dW: Any = None,
        save_at: Any = None,
        count: Sequence[str] = (),
        negative: str = "keep",
        max_events: int = MAX_EVENTS,
        budget: Budget = A_RUN,
    ) -> None:
        self.model, self.count, self.budget = model, listed(count, "count"), budget
        counting = with_counters(checked_model(model), self.count)
        equations = counting.equations
        self.t_end = model.t_end if t_end is None else positive(t_end, "t_end")
        self.given_dt = model.given_dt if dt is None else positive(dt, "dt")
        self.save_at = None if save_at is None else checked_times(save_at, self.t_end)
        paths, given = None if paths is None else whole(paths, "paths", least=1), None
        if dW is not None:
            self.given_dt = self.given_dt or USUAL_STEP
            steps = Grid(self.t_end, self.given_dt)
            given = checked_increments(dW, steps, equations.motions, paths)
        self.paths = (paths or 1) if given is None else len(given)
        self.randomness = Randomness(checked_seed(seed), equations.motions, given=given)
        self.clip = one_of(negative, ["keep", "clip"], "a choice for negative=") == "clip"

        name = ("euler" if model.noise else "ode") if method is None else method
        self.method = methods.chosen(
            name, counting, max_events=whole(max_events, "max_events", least=1)
        )
        if given is not None and not self.method.order:
            raise Refusal(f'method="{name}" has no use for dW. Leave it out, or use "euler".')
        if self.clip and not self.method.clips:
            raise Refusal(f'method="{name}" cannot clip. Leave negative= out, or use "euler".')

        self.first = self.latest = self._timing(model, None)
        self.grid = self.first.grid
        small = SMALL_JOB / (5 if self.clip or equations.jumps else 1)
        if method is None and model.noise and self.paths * self.grid.steps <= small:
            self.method = methods.chosen("sdeint.itoEuler", counting)

    def timing_for(self, model: Model) -> Timing:
        """Return a grid that suits these numbers. A slider that is dragged seldom needs another."""
        for timing in (self.first, self.latest):
            if (abs(_numbers(model) - timing.numbers) <= NEARBY * abs(timing.numbers)).all():
                return timing
        self.latest = self._timing(model, self.grid.dt)
        return self.latest

    def _timing(self, model: Model, first_dt: float | None) -> Timing:
        t_end, is_stepped, notes = self.t_end, bool(self.method.order), []
        if not is_stepped:
            dt = self.given_dt or resolution(t_end)
        elif self.given_dt:
            dt = self.given_dt
            notes += defaults.coarse_step(model, t_end, dt, self.method.name)
        else:
            dt = self._own_step(model, first_dt)

        if self.save_at is None:
            grid = self.detailed(Grid(t_end, dt, saves=self.budget.saves), model)
            if self.given_dt and not is_stepped:
                notes += defaults.coarse_times(model, grid)
        else:
            grid = Grid(t_end, dt, save_at=self.save_at, exactly=not is_stepped)
        if self.save_at is not None and not _same_times(self.save_at, grid.saved_times, dt):
            notes.append(
                f"Some times in save_at fall between steps of dt={dt:g}, so the nearest steps "
                "were saved: see run.t."
            )
        states, saved = len(model.states) + len(self.count), len(grid.saved_times)
        if (size := 8 * self.paths * (states * (saved + 3) + 64)) > MAX_BYTES:
            raise Refusal(
                f"{self.paths:,} paths × {saved:,} saved times would take "
                f"{size / 1e9:,.1f} GB; the limit is {MAX_BYTES / 1e9:g} GB. Reduce paths, or "
                f"save fewer times, as in save_at=[{t_end:g}]."
            )
        return Timing(_numbers(model), grid, notes)

    def detailed(self, grid: Grid, model: Model, slack: float = 1) -> Grid:
        """Return the grid with the saved times added that the model's path needs."""
        on_steps = bool(self.method.order or self.given_dt)
        paths = ode_paths(model, grid.t_end, self.given_dt)
        shortest, accuracy = grid.dt if on_steps else 1e-12 * grid.t_end, defaults.ACCURACY / 2
        times = defaults.with_detail(grid.saved_times, paths, shortest, slack * accuracy)
        return Grid(grid.t_end, grid.dt, save_at=times, exactly=not on_steps)

    def _own_step(self, model: Model, first_dt: float | None) -> float:
        """Return the kit's choice of step, or refuse at once if that would take too long."""
        t_end, name = self.t_end, self.method.name
        # Another step has other noise, so a slider keeps the first while that nearly suits.
        if first_dt and defaults.default_step(model, t_end, name, slack=2) >= first_dt:
            return first_dt
        dt = defaults.default_step(model, t_end, name)
        if dt > USUAL_STEP and self.save_at is not None:
            saved = Grid(t_end, dt, save_at=self.save_at).saved_times
            dt = dt if _same_times(self.save_at, saved, dt) else USUAL_STEP
        most = self.budget.work / (1 if self.method.compiled else 100)
        if dt < USUAL_STEP and (work := self.paths * t_end / dt) > most:
            for horizon in defaults.round_steps(t_end / 2):
                if self.paths * horizon / defaults.default_step(model, horizon, name) <= most / 5:
                    break
            advice = f"End it sooner, with t_end={horizon:g}"
            if paths := int(self.paths * most / work):
                advice += f", or draw fewer paths, with paths={paths}"
            raise defaults.unaffordable(model, t_end, dt, work, f"{advice}.")
        return dt

    @property
    def starts_in_numpy(self) -> bool:
        """Whether NumPy would finish the first run before numba had compiled it."""
        is_short = self.grid.steps <= 5000 and self.paths * self.grid.steps <= LARGE_JOB
        is_plain = not (self.model.equations.jumps or self.count)
        return self.method is methods.METHODS["euler"] and is_plain and is_short

    def first_run(self) -> Run:
        """Run the planned model, without waiting for numba if that is quicker."""
        if not self.starts_in_numpy:
            return self.run(self.model, quiet=True)
        plan, noise = copy(self), self.randomness
        plan.randomness = Randomness(noise.seed, noise.motions, given=noise.given)  # not kept
        plan.method = replace(methods.own_step(euler_step(self.model)), name="euler")
        return plan.run(self.model, quiet=True)

    def run(self, model: Model, *, quiet: bool = False) -> Run:
        """Run the planned model, or the same one with other numbers."""
        counting, timing = with_counters(model, self.count), self.timing_for(model)
        start = np.tile([*counting.initial.values()], (self.paths, 1))
        work = self.paths * timing.grid.steps
        threads = usable_cores() if work >= LARGE_JOB else 1
        with Progress(work, "Simulating", show=not quiet) as progress:
            ensemble = advance(
                counting, self.method, start, timing.grid, self.randomness,
                clip=self.clip, progress=progress, threads=threads,
            )  # fmt: skip
        totals = take_totals(counting, ensemble)
        return Run(
            model=model,
            t=timing.grid.saved_times.copy(),
            dt=timing.grid.dt if self.method.order else None,
            method=self.method.name,
            seed=self.randomness.seed,
            notes=(*timing.notes, *_notes(model, ensemble, self.method)),
            ensemble=ensemble,
            _totals=totals,
        )


def take_totals(counting: Model, ensemble: Ensemble) -> dict[str, np.ndarray]:
    """Remove the counters of flows from an ensemble, and return what they saved, by name."""
    names = [counter.name for counter in counting.equations.counters]
    totals = [*ensemble.take_out([*map(counting.states.index, names)])] if names else []
    return dict(zip(names, totals, strict=True))


def _numbers(model: Model) -> np.ndarray:
    return np.array([*numbers_of(model).values()])


def _same_times(asked: np.ndarray, saved: np.ndarray, dt: float) -> bool:
    return len(asked) == len(saved) and np.allclose(asked, saved, rtol=1e-12, atol=1e-6 * dt)


def _notes(model: Model, ensemble: Ensemble, method: Method) -> list[str]:
    notes, diverged, paths = [*ensemble.notes], ensemble.diverged, len(ensemble.x)
    if count := ensemble.negative.any(axis=1).sum():
        by_state = zip(model.states, ensemble.negative.sum(axis=0), strict=True)
        where = ", ".join(f"{name} on {hits}" for name, hits in by_state if hits)
        culprit = "whether the model or the step is" if method.order else "which flow is"
        outcome = f"The values are kept; ek.positivity tells {culprit} at fault"
        if ensemble.clip.any():
            outcome = f"Clipping them added {ensemble.added.sum() / paths:.3g} to the average path"
        notes.append(f"{count} of {paths} paths went below zero ({where}). {outcome}.")
    if not method.order:  # the rest is about steps of dt
        return notes
    if diverged.any():
        notes.append(
            f"{diverged.sum()} of {paths} paths blew up or lost their value, and are NaN from "
            "then on. Either the step is too long, or the equations run away or leave the "
            "range of a root, log or division. To test the step, run the cell with "
            f"dt={ensemble.grid.dt / 10:g} in the call."
        )
    if model.equations.uses_time:
        notes += defaults.short_pulses(model, ensemble.grid.t_end, ensemble.grid.dt)
    return notes

"""`simulate`: plan a run, make it, and report what went wrong on the paths."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epikit.core import Model, with_counters
from epikit.solvers import methods
from epikit.solvers.gillespie import MAX_EVENTS
from epikit.solvers.methods import advance
from epikit.solvers.plan import Plan, take_totals
from epikit.solvers.randomness import Randomness
from epikit.solvers.run import Run
from epikit.solvers.sdeint_wrappers import StepFunction
from epikit.solvers.steps.grid import Grid
from epikit.support import explained


@explained
def simulate(
    model: Model,
    *,
    t_end: float | None = None,
    dt: float | None = None,
    paths: int | None = None,
    seed: int | None = None,
    method: str | StepFunction | None = None,
    dW: np.ndarray | None = None,
    save_at: Sequence[float] | np.ndarray | None = None,
    count: Sequence[str] = (),
    negative: str = "keep",
    max_events: int = MAX_EVENTS,
    warn: bool = True,
) -> Run:
    """Return `paths` paths (one by default) of `model` from time 0 to `t_end`, in steps of `dt`.

    - `dt`: by default the model's, or else one that follows the path without noise to about 1%.
      `run.dt` tells it. A step that you give is kept, with a note if it is too coarse.
    - `method`: "euler", "milstein" or "positive" (compiled); "sdeint.itoEuler",
      "sdeint.itoSRI2", "sdeint.stratHeun" or "sdeint.stratSRS2"; "ode"; "gillespie"; or a
      function `step(t, x, dt, dW)` that returns the new `x`, where `x` is states × paths and
      `dW` motions × paths. By default "ode" without noise, and Euler–Maruyama with it.
    - `seed`: the same seed gives the same paths. Left out, a fresh one is kept in `run.seed`.
    - `dW`: your own Brownian increments, paths × steps × motions, on the grid of `dt` or one
      a whole number of times finer. With no `dt` given, that grid is 0.01.
    - `save_at`: the times to keep; by default about 1,000, and more where the path needs them.
    - `count`: flows, such as ["S -> I"]. `run["S -> I"]` is then all that has passed along one.
    - `negative`: "keep" a compartment that goes below zero, or "clip" it. Both are reported.
    - `max_events`: the most events that one path may take under "gillespie".
    - `warn`: False keeps the reports in `run.notes`, without a warning.
    """
    plan = Plan(
        model, t_end=t_end, dt=dt, paths=paths, seed=seed, method=method, dW=dW,
        save_at=save_at, count=count, negative=negative, max_events=max_events,
    )  # fmt: skip
    run = plan.run(model)
    if run.notes and warn:
        warnings.warn(" ".join(run.notes), RuntimeWarning, stacklevel=3)
    return run


def without_noise(run: Run) -> Run:
    """Return the ODE's path at a run's saved times, accurate enough to draw."""
    grid = Grid(run.ensemble.grid.t_end, run.ensemble.grid.dt, save_at=run.t, exactly=True)
    counting = with_counters(run.model, run._totals)
    start = np.array([[*counting.initial.values()]])
    ensemble = advance(counting, methods.ode(1e-6), start, grid, Randomness(0, 0))
    totals = take_totals(counting, ensemble)
    return replace(
        run, method="ode", notes=tuple(ensemble.notes), ensemble=ensemble, _totals=totals
    )

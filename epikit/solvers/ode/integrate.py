"""The model with its noise left out, solved by SciPy's LSODA from one break to the next."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp

from epikit.core import TIME, Equations, Model, numeric
from epikit.solvers.ensemble import Ensemble, Job
from epikit.solvers.ode.breakpoints import TooBusy, breakpoints, mixes_time_and_state, timed_steps
from epikit.solvers.ode.diagnostics import Stop, silenced_solver, underflow, why_stopped
from epikit.solvers.randomness import Randomness
from epikit.solvers.steps.grid import resolution

# The shares of a run at which its path is looked at, however few times are saved.
CHECKS = np.append(np.geomspace(1e-6, 0.005, 30), np.arange(1, 200) / 200)

Slope = Callable[..., list[Any]]


@dataclass(frozen=True)
class Solution:
    """`values` is states × times, and NaN from where the solver stopped.

    `negative` says for each state whether it went below zero by more than rounding. `note` says
    why the solver stopped, or why its values are not to be trusted; it is empty if all is well.
    """

    values: np.ndarray
    negative: np.ndarray
    note: str


class Trace:
    """The solver's own steps, which crowd wherever the path changes, and the slopes there."""

    def __init__(self) -> None:
        self.calls: list[list[float]] = []
        self.pieces: list[np.ndarray] = []

    def watching(self, slope: Slope) -> Slope:
        """Return `slope`, with a record of its calls, in place of that of any earlier try."""
        self.calls = []

        def watched(t: float, x: np.ndarray) -> list[float]:
            values = slope(t, x)
            self.calls.append([t, *x.tolist()[:-1], *values[:-1]])
            return values

        return watched

    def end_piece(self, origin: float, end: float) -> None:
        """Keep the steps that the solver did not go back on."""
        calls = np.array(self.calls)
        calls = calls[np.isfinite(calls).all(axis=1)]
        earliest_later = np.minimum.accumulate(np.append(calls[1:, 0], np.inf)[::-1])[::-1]
        steps = calls[calls[:, 0] < earliest_later]
        steps[:, 0] = np.minimum(origin + steps[:, 0], end)
        self.pieces.append(steps)

    def arrays(self, start: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the times, and the states and their slopes as states × times."""
        steps = [piece for piece in self.pieces if len(piece)] or [np.r_[0, start, 0 * start]]
        t, *rows = np.vstack(steps).T
        return t, np.array(rows[: len(start)]), np.array(rows[len(start) :])


def ode_jobs(accuracy: float, model: Model, ensemble: Ensemble, _: Randomness) -> list[Job]:
    """Return a job for each distinct start. They stop at the last saved time."""
    grid, starts = ensemble.grid, ensemble.x.copy()
    slopes, times = model.equations.written_drift.flat(), np.append(grid.start, grid.saved_times)

    def job(start: np.ndarray) -> Job:
        paths = (starts == start).all(axis=1)
        found = integrate(model, slopes, start, times, dt=grid.dt, accuracy=accuracy)
        values = found.values[:, 1:]
        ensemble.saved[:, :, paths], ensemble.x[paths] = values[:, :, None], values[:, -1]
        ensemble.negative[paths] = found.negative
        if found.note:
            ensemble.notes.append(found.note)
        yield int(paths.sum()) * grid.steps

    ensemble.saved[:] = np.nan  # for a start that is NaN, and so equals no other
    return [job(start) for start in np.unique(starts, axis=0)]


@np.errstate(all="ignore")
def integrate(
    model: Model,
    slopes: Sequence[sp.Expr],
    start: np.ndarray,
    times: Sequence[float] | np.ndarray,
    *,
    dt: float | None = None,
    accuracy: float = 1e-10,
    floor: float | None = None,
    trace: Trace | None = None,
) -> Solution:
    """Follow dx/dt = `slopes` from `start` at `times[0]`, and return x at the rising `times`.

    There is a slope for each of the model's states, and then for any running totals. A step in t
    is met exactly, and any other feature as wide as `dt`, by default the model's, is seen.
    Errors below `floor` are ignored, which is quicker. Without it, small values are right too.
    """
    slopes, times = tuple(slopes), np.asarray(times, dtype=float)
    first, last = times[0], times[-1]
    dt = dt or model.given_dt or resolution(last - first)
    code = _code(model.equations, slopes)
    try:
        edges, turns = _stops(model, slopes, first, last, dt) if code.uses_time else ((), ())
    except TooBusy as error:
        values = np.where(times == first, start[:, None], np.nan)
        return Solution(values, start < 0, f"The ODE is NaN. {error}")
    edges = np.unique([first, *edges, last])
    middles = (edges[1:] + edges[:-1]) / 2
    checks = () if floor else first + (last - first) * CHECKS
    t = np.unique(np.concatenate([times, edges, middles, turns, checks]))

    x, rounding = np.full((2, len(start), len(t)), np.nan)
    x[:, 0], rounding[:, 0], stop = start, 0, None
    scale = abs(start).max() or 1.0
    tries = [(np.full(len(start), floor), 5000)] if floor else _tries(model, start, scale)
    for middle, (a, b) in zip(middles, pairwise(t.searchsorted(edges)), strict=True):
        piece = slice(a, b + 1)
        slope = _between_breaks(model, code, t[a], middle, scale)
        for atol, effort in tries:
            options = {"rtol": accuracy, "mxstep": effort}
            if code.uses_time or trace:
                inside = slice(*np.searchsorted(turns, t[[a, b]], side="right"))
                options["tcrit"] = np.union1d(turns[inside], t[b]) - t[a]
            if code.is_mixed:  # a feature may come at any time
                options |= {"hmax": dt / 2, "mxstep": effort + int(2 * max(np.diff(t[piece])) / dt)}
            watched = trace.watching(slope) if trace else slope
            x[:, piece], stop = _lsoda(watched, x[:, a], t[piece], atol, **options)
            rounding[:, a + 1 : b + 1] = 1000 * atol[:, None]
            if not stop or underflow(model, slopes, t, x, rounding):
                break
        if trace:
            trace.end_piece(t[a], t[b])
        if stop:
            break

    note = underflow(model, slopes, t, x, rounding)
    if note and floor:
        return integrate(model, slopes, start, times, dt=dt, accuracy=accuracy)
    # After an underflow, even a sign is only rounding.
    overshoot = np.maximum(rounding, accuracy * np.fmax.accumulate(abs(x), axis=1))
    negative = (x < -overshoot).any(axis=1) & (not note)
    if stop and not note:
        note = why_stopped(model, slopes, stop)
    return Solution(x[:, t.searchsorted(times)], negative, note)


@dataclass(frozen=True)
class _Code:
    """`frozen` gives the slopes, then a 1 for `_lsoda`'s clock.

    After the parameters it takes the value of each step in t, which `levels` gives.
    """

    frozen: Slope
    levels: Slope
    uses_time: bool
    is_mixed: bool
    has_roots: bool


@lru_cache(maxsize=128)
def _code(equations: Equations, slopes: tuple[sp.Expr, ...]) -> _Code:
    written = sp.Tuple(*slopes)
    levels = {step: sp.Dummy() for step in timed_steps(slopes, equations.states)}
    frozen = tuple(written.xreplace(levels))
    widened = replace(equations, parameters=(*equations.parameters, *levels.values()))
    return _Code(
        frozen=numeric(widened, (*frozen, sp.S.One)),
        levels=numeric(equations, tuple(levels)),
        uses_time=written.has(TIME),
        is_mixed=mixes_time_and_state(frozen, equations),
        has_roots=any(not power.exp.is_Integer for power in written.atoms(sp.Pow)),
    )


def _stops(
    model: Model, slopes: tuple[sp.Expr, ...], first: float, last: float, dt: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return where the solver must start afresh, and where it must land on its way."""
    table = breakpoints(model, slopes, first, last, dt)
    is_distinct = np.diff(table.turns, prepend=first) > 1e-6 * dt
    return np.append(table.switches, table.corners), table.turns[is_distinct]


def _tries(model: Model, start: np.ndarray, scale: float) -> list[tuple[np.ndarray, int]]:
    """Return each try's absolute errors, and its most steps between two checks.

    Relative accuracy comes first, so that a dying I is right on a log axis. A state that leaves
    or reaches zero abruptly cannot have it, so next only the infected keep it, and then none.
    """
    fine, plain = np.where(start, 1e-290, 1e-30 * scale), np.full(len(start), 1e-13 * scale)
    infected = [row for row, name in enumerate(model.states) if name in model.infected]
    mixed = plain.copy()
    mixed[infected] = fine[infected]
    return [(fine, 5000), (mixed, 5000), (plain, 100_000)]


def _between_breaks(model: Model, code: _Code, origin: float, middle: float, scale: float) -> Slope:
    """Return the slopes between two breaks, in the time since the first, `origin`.

    A step keeps the value that it has in the `middle`, so rounding at the ends cannot flip it.
    """
    p = np.append(model.values, code.levels(middle, [0.0] * len(model.states), model.values))
    floats = p.tolist()

    def slope(t: float, x: np.ndarray) -> list[float]:
        try:  # Python's floats are quicker than NumPy's, but raise where those give inf
            return code.frozen(origin + t, x.tolist(), floats)
        except ArithmeticError:
            return code.frozen(origin + t, x, p)

    def with_roots(t: float, x: np.ndarray) -> list[float]:
        # S^0.7 empties S in a finite time, and the solver overshoots zero by a hair.
        if math.isnan(sum(values := slope(t, x))):
            return slope(t, np.where((-1e-4 * scale < x) & (x < 0), 0, x))
        return values

    return with_roots if code.has_roots else slope


def _lsoda(
    slope: Slope, start: np.ndarray, t: np.ndarray, atol: np.ndarray, **options: Any
) -> tuple[np.ndarray, Stop | None]:
    """Return states × times, and where the solver stopped if it did."""
    from scipy.integrate import ODEintWarning, odeint

    # Time starts at zero, where floats are finest, as the first steps after a break are tiny.
    # LSODA's Jacobian overflows once all slopes are near 1e-300, so a clock keeps one at 1.
    elapsed = t - t[0]
    with warnings.catch_warnings(action="ignore", category=ODEintWarning), silenced_solver():
        x, report = odeint(
            slope, np.append(start, elapsed[-1]), elapsed, atol=np.append(atol, 0),
            tfirst=True, full_output=True, **options,
        )  # fmt: skip
    x = x[:, :-1]
    is_good = np.isfinite(x).all(axis=1)
    if "successful" not in report["message"]:
        is_good[1 + np.argmax(report["tcur"] < elapsed[1:] * (1 - 1e-12)) :] = False
    if is_good.all():
        return x.T, None
    row = max(is_good.argmin(), 1)
    stop = Stop(t[row - 1], x[row - 1].copy(), was_moving=False)
    if np.isfinite(x[row]).all():  # the solver left its last point there
        when, step = report["tcur"][row - 1], report["hu"][row - 1]
        was_moving = "Excess work" in report["message"] and step > 1e-12 * when
        stop = Stop(t[0] + when, x[row].copy(), was_moving)
    x[row:] = np.nan
    return x.T, stop

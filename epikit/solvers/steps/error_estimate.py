"""How far fixed steps would stray from a model's path without noise.

Euler's path is x + dt·e to first order in dt, where e′ = J e − x″/2 and J is the Jacobian along
the exact path x (Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, II.8). So
one solution of the ODE gives the error of every step, however short, without taking any.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from epikit.core import Model, numeric
from epikit.solvers.ode.integrate import Trace, integrate

RUNAWAY = 1e9  # times the start; a path that grows further is not followed
DELAY = 5e-4  # a wave that is late by this share of its time counts as on time


@dataclass(frozen=True)
class OdePath:
    """A model's ODE at its solver's own steps: `x` and its `slopes` are states × times."""

    model: Model
    t: np.ndarray
    x: np.ndarray
    slopes: np.ndarray

    @cached_property
    def scale(self) -> np.ndarray:
        """For each state, as a column, how far it moves: what its errors are measured against."""
        reach = np.maximum(np.ptp(self.x, axis=1), 0.01 * abs(self.x).max(axis=1))
        return np.where(reach > 1e-280, reach, np.inf)[:, None]

    def values(self, terms: tuple[sp.Expr, ...], x: np.ndarray) -> np.ndarray:
        """Return each term at these states, whose last axis is time."""
        found = numeric(self.model.equations, terms)(self.t, x, self.model.constants)
        return np.array([np.broadcast_to(value, x.shape[1:]) for value in found])

    def _nudged(self, share: complex) -> tuple[np.ndarray, np.ndarray]:
        """Return copies of the path with one state each moved by a share of its size, and those."""
        sizes = abs(self.x).max(axis=1)
        sizes = np.where(sizes > 1e-200, sizes, 1.0)
        moves = share * sizes * (np.arange(len(sizes)) < len(self.model.equations.own_states))
        return self.x[:, None] + np.diag(moves)[:, :, None], sizes[:, None]

    @cached_property
    @np.errstate(all="ignore")
    def jacobians(self) -> np.ndarray:
        """Times × states × states. An imaginary nudge loses no digits, and trips no switch."""
        nudged, sizes = self._nudged(1e-6j)
        slopes = self.values(tuple(self.model.equations.written_drift), nudged).imag / 1e-6 / sizes
        return np.nan_to_num(slopes.transpose(2, 0, 1), posinf=0, neginf=0)

    @cached_property
    def fastest_rate(self) -> float:
        """The largest eigenvalue of the Jacobian along the path, in size."""
        J = self.jacobians
        busiest = np.argsort(abs(J * J.transpose(0, 2, 1)).sum(axis=(1, 2)))[-10:]
        return float(abs(np.linalg.eigvals(J[busiest])).max())

    @cached_property
    @np.errstate(all="ignore")
    def noise_rate(self) -> float:
        """The largest σ² of noise like σX dB, or rate c of a drift cX that compensates jumps."""
        equations, rates = self.model.equations, [0.0]
        nudged, sizes = self._nudged(1)
        compensator = equations.mean_jump_effect(compensated=True)
        for i in range(len(equations.own_states)):
            terms = (compensator[i], *equations.diffusion[i, :])
            per_head = (self.values(terms, nudged[:, i]) - self.values(terms, self.x)) / sizes[i]
            rate = abs(per_head[0]) + (per_head[1:] ** 2).sum(axis=0)
            rates.append(rate.max(initial=0, where=np.isfinite(rate)))
        return float(max(rates))

    @np.errstate(all="ignore")
    def errors(self, method: str) -> np.ndarray:
        """Return e, which is states × times, by the trapezoidal rule."""
        h, count = np.diff(self.t), len(self.x)
        pushes = -np.diff(self.slopes).T / 2
        if method == "positive":
            lag = self.values(_lag_of_positive(self.model), self.x).T
            pushes += np.nan_to_num(lag[1:] + lag[:-1]) * h[:, None] / 2
        # Each state is its own unit, or rounding in S would swamp an I of 1e-100 between waves.
        unit = np.maximum(np.maximum(abs(self.x[:, 1:]), abs(self.x[:, :-1])).T, 1e-280)
        half = (self.jacobians[1:] + self.jacobians[:-1]) * h[:, None, None] / 4
        half = half * unit[:, None, :] / unit[:, :, None]
        inverse = np.linalg.inv(np.eye(count) - np.nan_to_num(half))
        e = np.zeros((len(self.t), count))
        for k, (matrix, size, push) in enumerate(zip(inverse, unit, pushes, strict=True)):
            e[k + 1] = size * (matrix @ ((2 * e[k] + push) / size)) - e[k]
        return e.T


def _lag_of_positive(model: Model) -> tuple[sp.Expr, ...]:
    """Return what the positive scheme adds to e′: a flow slows as its source empties in a step."""
    flows = [flow for flow in model.equations.flows if flow.source]
    lags = [
        flow.rate * sum(f.rate for f in flows if f.source == flow.source) / flow.source / 2
        for flow in flows
    ]
    return tuple(
        sp.Add(*(-flow.change(x) * lag for flow, lag in zip(flows, lags, strict=True)))
        for x in model.equations.states
    )


@np.errstate(all="ignore")
def largest_error(path: OdePath, errors: np.ndarray, dt: float) -> float:
    """Return the largest error at the step `dt`, as a share of how far its state moves."""
    error, velocity = dt * errors / path.scale, path.slopes / path.scale
    delay = np.nan_to_num((error * velocity).sum(axis=0) / (velocity**2).sum(axis=0))
    allowed = DELAY * path.t * (path.t < path.t[-1])  # the last value is read as it stands
    worst = abs(error - velocity * np.clip(delay, -allowed, allowed)).max()
    return math.inf if math.isnan(worst) else float(worst)


@lru_cache(maxsize=2)
def ode_paths(model: Model, t_end: float, dt: float | None) -> list[OdePath]:
    """Return the model's path without noise; under switching, one held in each regime."""
    equations, start = model.equations, [*model.initial.values()]
    regimes = range(equations.switching_rates.rows)
    starts = [[*start[:-1], i] for i in regimes] if equations.switched else [start]
    paths, non_negative = [], [*equations.non_negative]
    for x in np.array(starts, dtype=float):
        trace = Trace()
        slopes = equations.written_drift.flat()
        found = integrate(model, slopes, x, [0, t_end], dt=dt, accuracy=1e-6, trace=trace)
        t, values, velocities = trace.arrays(x)
        size = max(abs(x).sum(), 1)
        is_wild = (abs(values) > RUNAWAY * size) | ((values < -size) & np.c_[non_negative])
        # Near a blow-up the rates have no bound, and no step would do.
        last = min([t[-1] / 2 if found.note else t_end, *t[is_wild.any(axis=0)][:1]])
        kept = t <= last
        paths.append(OdePath(model, t[kept], values[:, kept], velocities[:, kept]))
    return paths

"""Follow some of the uninfected states, with nobody infected, until they come to rest."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Self

import numpy as np
import sympy as sp

from epikit.core import Equations, Model
from epikit.solvers.ode.integrate import integrate
from epikit.support import Refusal, quote
from epikit.theory.rest.newton import Field, top_rate
from epikit.theory.seasons_and_regimes import never_spreads, phases, varies


class NoRest(Refusal):
    """The uninfected states have no rest point that an infection could invade."""


class NeverRests(NoRest):
    """The uninfected states keep moving from `start`, where the infected have gone back home."""

    def __init__(self, message: str, start: Mapping[str, float] | None = None) -> None:
        super().__init__(message)
        self.start = dict(start or {})


@lru_cache(maxsize=128)
def healthy_drift(equations: Equations) -> dict[sp.Symbol, sp.Expr]:
    """Return the drift of each uninfected state, with nobody infected."""
    nobody = dict.fromkeys(equations.infected, sp.S.Zero)
    drifts = zip(equations.states, equations.written_drift, strict=True)
    return {x: drift.xreplace(nobody) for x, drift in drifts if x not in nobody}


@lru_cache(maxsize=128)
def is_affine(states: tuple[sp.Symbol, ...], *terms: sp.Expr) -> bool:
    """Return whether no term's slope in one of the states depends on any of them."""
    return not any(term.diff(x).has(*states) for term in terms for x in states if term.has(x))


@dataclass(frozen=True)
class Subsystem:
    """Some uninfected `states`, with just the numbers that decide their course: a cache's key."""

    equations: Equations
    states: tuple[sp.Symbol, ...]
    values: tuple[float, ...]  # the start of every state
    params: tuple[float, ...]
    model: Model = field(compare=False)

    @classmethod
    def of(cls, model: Model, states: Container[sp.Symbol], start: Mapping[str, float]) -> Self:
        drift = {x: term for x, term in healthy_drift(model.equations).items() if x in states}
        used = {x.name for term in drift.values() for x in term.free_symbols}
        params = tuple(value for name, value in model.params.items() if name in used)
        return cls(model.equations, tuple(drift), tuple(start.values()), params, model)


def come_to_rest(part: Subsystem) -> dict[str, float]:
    """Return where the states come to rest, with the others held. Raise `NoRest` if they do not."""
    drift = {x: f for x, f in healthy_drift(part.equations).items() if x in part.states and f != 0}
    if varies(part.equations, drift.values()):
        return _rest_in_every_phase(part, tuple(drift), tuple(drift.values()))
    return _steady_rest(part)


def _rest_in_every_phase(
    part: Subsystem, states: tuple[sp.Symbol, ...], drift: tuple[sp.Expr, ...]
) -> dict[str, float]:
    """Return a point at which the `drift` is zero in every season and regime alike."""
    model, equations, table = part.model, part.equations, phases(part.model)
    point, rows = np.array(part.values), [equations.states.index(x) for x in states]
    slopes = table.values(model, equations, (f.diff(x) for f in drift for x in states), point)
    slopes = slopes.reshape(len(rows), len(rows), -1)
    mean = slopes @ table.weights
    # If the flows are linear and draw all starts together, only their mean's zero can be at rest.
    if is_affine(states, *drift) and never_spreads(slopes) and top_rate(mean[None], abs(mean)) < 0:
        mean_drift = table.values(model, equations, drift, point) @ table.weights
        point[rows] -= np.linalg.solve(mean, mean_drift)
        point[abs(point) < 1e-14 * abs(point).max()] = 0
    sizes = np.einsum("ijk,j->ik", abs(slopes), abs(point[rows]))
    if (abs(table.values(model, equations, drift, point)) <= 1e-12 * sizes).all():
        return {x.name: float(point[equations.states.index(x)]) for x in part.states}
    raise NeverRests(
        f"With nobody infected, the states of {quote(model.name)} keep following its seasons or "
        "regimes, so it has no one disease-free state. ek.r0 and ek.growth_rate follow them. To "
        "see them, simulate with nobody infected.",
        dict(zip(model.states, part.values, strict=True)),
    )


@lru_cache(maxsize=32)
def _steady_rest(part: Subsystem) -> dict[str, float]:
    model, states = part.model, part.states
    start = dict(zip(model.states, part.values, strict=True))
    drift = tuple(map(healthy_drift(model.equations).get, states))
    size = max(abs(start[x.name]) for x in states) or 1.0
    unit = np.full(len(states), 2.0 ** np.frexp(size)[1])  # a power of two adds no rounding
    flow = Field(model, states, drift, np.array(part.values), unit)

    # 1. Follow the flow: with several rest points, only it can say which one it picks.
    is_linear = is_affine(states, *drift)
    last, reach = (flow.start, 0) if is_linear else _followed(flow)

    # 2. Finish with Newton's method.
    (point,), _ = flow.newton(last[None], steps=3 if is_linear else 80)

    # 3. Accept the point if the flow has arrived there, or is sure to. A stable point draws in all
    # that is near, and under linear equations everything.
    gap, room = abs(last - point), np.where(point, abs(point), reach)
    has_arrived = (gap <= 1e-6 * room).all()
    top = flow.rate(point[None]) if np.isfinite(point).all() else np.nan
    is_drawn = top < 0 and (is_linear or (gap <= 0.01 * room).all())
    if top > 0 and (has_arrived or is_linear):
        problem = "move away from their rest point"
    elif not (has_arrived or is_drawn):
        problem = "never come to rest, as far as epikit can follow them"
    elif (point[np.array(model.equations.non_negative)[flow.rows]] < 0).any():
        problem = "come to rest below zero"
    else:
        return dict(zip(map(str, states), (point * unit).tolist(), strict=True))
    names = ", ".join(f'"{x}": …' for x in states)
    message = (
        f"With nobody infected, the states of {quote(model.name)} {problem}, so it has no "
        f"disease-free state. Check births and deaths, or give r0 or growth_rate at={{{names}}}."
    )
    raise NoRest(message) if has_arrived or is_drawn else NeverRests(message, start)


@np.errstate(all="ignore")
def _followed(flow: Field) -> tuple[np.ndarray, np.ndarray]:
    """Return the last point to which the flow can be followed, and each state's largest size."""
    local, start, equations = flow.at(flow.start[None]), flow.everyone.copy(), flow.model.equations
    if not local.drift.any():
        return flow.start, abs(flow.start)
    # The times run from the fastest time scale to 10¹⁴ times that.
    paces = np.r_[local.jacobian_size.ravel(), local.drift_size.ravel()]
    times = np.r_[0, 2 ** np.arange(0, 48, 0.5)] / (paces[np.isfinite(paces)].max(initial=0) or 1)
    floor = 1e-10 * abs(start[start != 0]).min(initial=1)
    positive = frozenset(x for x, value in zip(equations.states, start, strict=True) if value > 0)
    slopes, logs = _in_logs(equations.states, flow.states, flow.drift, positive)
    start[logs] = np.log(start[logs])
    path = integrate(flow.model, slopes, start, times, accuracy=1e-8, floor=floor).values
    path[logs] = np.exp(path[logs])
    path = path[flow.rows].T[np.isfinite(path).all(axis=0)] / flow.unit
    return path[-1], abs(path).max(axis=0)


@lru_cache(maxsize=128)
def _in_logs(
    everyone: tuple[sp.Symbol, ...],
    states: tuple[sp.Symbol, ...],
    drift: tuple[sp.Expr, ...],
    positive: frozenset[sp.Symbol],
) -> tuple[list[sp.Expr], list[int]]:
    """Return slopes in which each state that only multiplies itself is a log, and their rows.

    Between its waves, a resident strain falls far below the smallest float.
    """
    slopes = dict.fromkeys(everyone, sp.S.Zero) | dict(zip(states, drift, strict=True))
    logs = {}
    for x in positive.intersection(states):
        terms = sp.Add.make_args(slopes[x])
        if all(x in sp.Mul.make_args(term) for term in terms):
            slopes[x], logs[x] = sp.Add(*(term / x for term in terms)), sp.exp(x)
    return [slope.xreplace(logs) for slope in slopes.values()], [*map(everyone.index, logs)]

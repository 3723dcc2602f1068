"""How far an outbreak's own chance moves an ODE's fit, by a parametric bootstrap.

Outbreaks of the model are simulated in whole people, and each is fitted again. The root mean square
of the relative errors measures the effect. A linearised one would not do: an outbreak that luck has
made late moves the estimates far along a curved ridge.

All outbreaks are stepped and fitted at once. They and their fits take the same coarse steps, so the
steps' bias cancels.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
import pandas as pd
import sympy as sp

from epikit.core import TIME, Equations, Model, numbers_of, numeric
from epikit.core.flows import counter_of, route_name
from epikit.fitting import losses
from epikit.fitting.predictor import Predictor
from epikit.fitting.problem import Problem
from epikit.solvers.ode.breakpoints import timed_steps
from epikit.solvers.steps.error_estimate import ode_paths
from epikit.support import Refusal

FEWEST_PEOPLE = 50
TRIES, OUTBREAKS, FEWEST_OUTBREAKS = 1000, 200, 30
TOOK_OFF = 0.2  # of the fitted counts' total; nobody fits an outbreak that fizzled
MAX_STEPS = 20_000
_STEP = sp.Dummy()


class NoChance(Refusal):
    """The outbreak's chance cannot be measured, for the reason given."""


@dataclass(frozen=True)
class Chance:
    """The mean square of the estimates' relative errors, and a loss that chance seldom passes."""

    covariance: np.ndarray
    large_loss: float


def _people(model: Model) -> dict[str, float]:
    return {x.name: model.initial[x.name] for x in model.equations.compartments}


def first_cases(model: Model, free: list[str]) -> dict[str, float]:
    """Return the fixed starts whose early luck brings an outbreak forward or holds it back.

    Raise `NoChance` unless the model is in whole people.
    """
    people = _people(model)
    fixed, total = {x: people[x] for x in people if x not in free}, sum(people.values())
    if any(count % 1 for count in fixed.values()) or total < FEWEST_PEOPLE:
        raise NoChance(
            "the model does not say how many people there are. Start it with whole numbers, "
            f"{FEWEST_PEOPLE} or more in all"
        )
    cases = {*model.infected} or {x for x in people if people[x] < total / 10}
    return {} if cases & {*free} else {x: fixed[x] for x in fixed if x in cases and fixed[x]}


def bootstrap(model: Model, problem: Problem, fitted: np.ndarray, k: float) -> Chance:
    """Return what chance would do to the fit if `model` were true. Raise `NoChance` if unknown."""
    people, table, free = _people(model), problem.table, [*problem.guess]
    model = model.with_initial({x: max(round(people[x]), 1) for x in people if x in free})
    stepper = _Stepper(model, table, problem.predict, free)
    with np.errstate(all="ignore"):
        counts = stepper.counts(np.zeros((TRIES, len(free))), np.random.default_rng(problem.seed))
        totals = np.nan_to_num(abs(counts).sum(axis=1), posinf=0)
        least = min(TOOK_OFF * abs(fitted).sum(), np.sort(totals)[-FEWEST_OUTBREAKS])
        if not least > 0:
            raise NoChance("in whole people, the fitted model hardly ever has any counts")
        errors, costs = _refit(stepper, counts[totals >= least][:OUTBREAKS], problem.loss, k)
    errors = np.expm1(errors)
    # A refit or two may run away along a ridge, and would swamp all the others.
    errors = np.minimum(errors, np.quantile(abs(errors), 0.99, axis=0))
    return Chance(errors.T @ errors / len(errors), float(np.nanmax(costs)))


class _Stepper:
    """Euler's steps, or Poisson leaps, for many copies of a model with other values."""

    def __init__(self, model: Model, table: pd.DataFrame, predict: Predictor, free: list[str]):
        self.model, self.predict, self.free = model, predict, free
        self.since, self.day = table[["since", "day"]].to_numpy().T
        self.stops = np.unique([0, *self.since, *self.day])
        (path,) = ode_paths(model, self.stops[-1], model.given_dt)
        self.pace = max(10 * path.fastest_rate, 100 / self.stops[-1])  # steps per unit of time
        if self.pace * self.stops[-1] > MAX_STEPS:
            raise NoChance("the fitted rates are too fast to simulate over so long a series")
        equations, flows = model.equations, model.equations.flows
        self.changes = np.array([[f.change(x) for f in flows] for x in equations.states], float)
        self.sources = [f.source and equations.states.index(f.source) for f in flows]
        observed = "" if predict.kind == "prevalence" else counter_of(predict.observe, equations)
        self.is_observed = np.array([route_name((f.source, f.target)) == observed for f in flows])

    def counts(self, shifts: np.ndarray, rng: np.random.Generator | None = None) -> np.ndarray:
        """Return the counts of each copy, whose free values are the model's times exp(`shifts`)."""
        model, equations, flows = self.model, self.model.equations, len(self.sources)
        numbers = numbers_of(model)
        values = {name: np.full(len(shifts), value) for name, value in numbers.items()}
        values |= {
            name: numbers[name] * np.exp(s) for name, s in zip(self.free, shifts.T, strict=True)
        }
        p, x = [values[name] for name in model.params], np.array([values[y] for y in model.states])
        terms_at = numeric(*_terms(equations, self.predict.scale))
        level_at = numeric(equations, (self.predict.level,))
        others = [i for i, y in enumerate(equations.states) if y not in equations.compartments]

        terms, passed = np.empty((flows + len(others) + 1, len(shifts))), np.zeros(len(shifts))
        levels, totals = [passed + level_at(0.0, x, p)[0]], [passed]
        for start, stop in pairwise(self.stops):
            steps = math.ceil((stop - start) * self.pace)
            h = (stop - start) / steps
            for t in start + h * (np.arange(steps) + 0.5):
                for row, term in enumerate(terms_at(t, x, [*p, h])):
                    terms[row] = term
                moves = h * terms[:flows] if rng is None else self._leaps(h * terms[:flows], x, rng)
                x = x + self.changes @ moves
                x[others] += h * terms[flows:-1]
                passed = passed + terms[-1] * (self.is_observed @ moves)
            levels.append(0 * passed + level_at(stop, x, p)[0])
            totals.append(passed)
        now, before = self.stops.searchsorted([self.day, self.since])
        return (np.array(levels)[now] + np.array(totals)[now] - np.array(totals)[before]).T

    def _leaps(self, means: np.ndarray, x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return how many people pass along each flow in one step. No more leave than there are."""
        moves = np.sign(means) * rng.poisson(np.fmin(abs(means), 1e15))
        left = np.maximum(x, 0)
        for move, source in zip(moves, self.sources, strict=True):
            if source is not None:
                left[source] -= np.minimum(move, left[source], out=move)
        return moves


@lru_cache(maxsize=16)
def _terms(equations: Equations, scale: sp.Expr) -> tuple[Equations, tuple[sp.Expr, ...]]:
    """Return the flows' rates, the other states' drifts and `scale`, with the step as a parameter.

    A switch in t becomes a ramp across its step, so that the time of a lockdown can be fitted.
    """
    drifts = zip(equations.states, equations.written_drift, strict=True)
    terms = [flow.rate for flow in equations.flows]
    terms += [*(drift for x, drift in drifts if x not in equations.compartments), scale]
    ramps = {}
    for switch in timed_steps(tuple(terms), equations.states):
        rise = _STEP * sp.sqrt(switch.args[0].diff(TIME) ** 2)
        ramps[switch] = sp.Max(0, sp.Min(1, sp.S.Half + switch.args[0] / rise))
    widened = replace(equations, parameters=(*equations.parameters, _STEP))
    return widened, tuple(sp.Tuple(*terms).xreplace(ramps))


def _refit(
    stepper: _Stepper, counts: np.ndarray, loss: str, k: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return each outbreak's log errors and loss, by the method of Levenberg and Marquardt."""
    size, unknowns = len(counts), len(stepper.free)
    nudges = 1e-5 * np.eye(unknowns + 1, unknowns, -1)
    best, cost, damping = np.zeros((size, unknowns)), np.full(size, np.inf), np.full(size, 1e-3)
    bend, slope = np.zeros((size, unknowns, unknowns)), np.zeros((size, unknowns))
    trial, rows = best.copy(), np.arange(size)
    for _ in range(25):
        curves = stepper.counts((trial[None] + nudges[:, None]).reshape(-1, unknowns))
        here, *beside = losses.residuals(
            counts[rows], curves.reshape(-1, *counts[rows].shape), loss, k
        )
        J = np.nan_to_num((np.array(beside) - here) / 1e-5, posinf=0, neginf=0).transpose(1, 0, 2)
        gain = cost[rows] - (here**2).sum(axis=1)
        is_better, better = gain > 0, rows[gain > 0]
        best[better], cost[better] = trial[is_better], (here[is_better] ** 2).sum(axis=1)
        bend[better] = (J @ J.transpose(0, 2, 1))[is_better]
        slope[better] = (J @ here[:, :, None])[is_better, :, 0]
        damping[rows] *= np.where(is_better, 0.1, 30)
        if not len(rows := rows[~(abs(gain) <= 1e-4 * cost[rows])]):
            break
        brake = damping[rows] * np.trace(bend[rows], axis1=1, axis2=2) + 1e-300
        matrix = bend[rows] + brake[:, None, None] * np.eye(unknowns)
        move = -(np.linalg.pinv(matrix) @ slope[rows, :, None])[:, :, 0]
        trial = best[rows] + move / np.maximum(abs(move).max(axis=1, keepdims=True), 1)
    return best, cost

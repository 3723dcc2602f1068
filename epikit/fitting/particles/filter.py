"""The bootstrap particle filter of Gordon, Salmond and Smith (1993): move, weigh, resample."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import sympy as sp

from epikit.core import TIME, Model, numeric
from epikit.fitting.losses import LEAST_MEAN, log_chance
from epikit.fitting.predictor import Predictor
from epikit.solvers.methods import Method, advance
from epikit.solvers.randomness import Pooled, Seed
from epikit.solvers.steps.grid import Grid
from epikit.support import Progress

SAMPLE = 500  # particles remembered at each count, for the bands
FEW_FAMILIES = 100
COLLAPSE = 10  # effective particles; with fewer, the error's own estimate fails


@dataclass
class Pass:
    """One pass through the counts. It stops at a count that no particle can explain.

    For each count it holds the log of its chance given those before, the effective number of
    particles, and samples of the expected count before and after the weighing. `faults` counts,
    by cause and then by row of the table, the particles that went wrong.
    """

    terms: list[float] = field(default_factory=list)
    effective: list[float] = field(default_factory=list)
    forecast: list[np.ndarray] = field(default_factory=list)
    filtered: list[np.ndarray] = field(default_factory=list)
    faults: dict[str, Counter[int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    stderr: float = math.inf

    @property
    def value(self) -> float:
        return sum(self.terms)

    @property
    def has_collapsed(self) -> bool:
        return self.value == -math.inf or min(self.effective) < COLLAPSE or self.stderr > 1

    def record(self, cause: str, hit: np.ndarray) -> None:
        if particles := int(np.count_nonzero(hit)):
            self.faults.setdefault(cause, Counter())[len(self.terms)] += particles


@dataclass(frozen=True)
class Filter:
    """The counts, what they measure, and how to step. For a flow, a model needs its counter."""

    table: pd.DataFrame
    predictor: Predictor
    method: Method
    dt: float
    is_own_step: bool = False  # the kit chose dt, and so may shorten it

    @np.errstate(all="ignore")
    def run(
        self, model: Model, k: float, particles: int, seed: Seed, progress: Progress | None = None
    ) -> Pass:
        """Filter the counts, which scatter with the dispersion `k`. `progress` counts them."""
        cloud, families = _Particles(self, model, particles, seed), Families(particles)
        found, thin = cloud.found, 1 + (particles - 1) // SAMPLE
        for since, day, count in self.table[["since", "day", "observed"]].to_numpy().tolist():
            expected = cloud.expected_count(since, day)
            log_weight = log_chance(count, expected, k)
            found.record("blew up", ~np.isfinite(expected))
            found.record("expected a negative count", expected <= -LEAST_MEAN)
            found.forecast.append(expected[::thin].copy())
            if (top := log_weight.max()) == -np.inf:
                found.terms.append(-math.inf)
                return found
            weight = np.exp(log_weight - top)
            found.terms.append(float(top + np.log(weight.mean())))
            weight /= weight.sum()
            found.effective.append(1 / float(np.square(weight).sum()))
            parents = resample(weight, cloud.noise.rng.random())
            cloud.x = cloud.x.take(parents, axis=0)
            families.follow(weight, parents)
            found.filtered.append(expected[parents[::thin]])
            if progress:
                progress.advance()
        found.stderr = families.stderr()
        return found


class _Particles:
    """The particles, at the time `now`."""

    def __init__(self, setup: Filter, model: Model, particles: int, seed: Seed) -> None:
        self.setup, self.model, self.found = setup, model, Pass()
        self.noise = Pooled(seed, model.equations.motions)
        self.now, self.x = 0.0, np.tile([*model.initial.values()], (particles, 1))

    def move_to(self, time: float) -> None:
        if time <= self.now:
            return
        method = self.setup.method
        grid = Grid(time, self.setup.dt, start=self.now, save_at=np.array([time]), exactly=True)
        leg = advance(self.model, method, self.x, grid, self.noise)
        self.now, self.x = time, leg.x
        self.found.notes += leg.notes
        if leg.negative.any():
            for name, hit in zip(self.model.states, leg.negative.T, strict=True):
                self.found.record(f"took {name} below zero", hit)

    def value_of(self, formula: sp.Expr) -> np.ndarray:
        (value,) = numeric(self.model.equations, (formula,))(self.now, self.x.T, self.model.values)
        # 0 × x is NaN for a particle that blew up in any state.
        is_whole = np.isfinite(self.x).all()
        return value + (np.zeros(len(self.x)) if is_whole else (0 * self.x).sum(axis=1))

    def expected_count(self, since: float, day: float) -> np.ndarray:
        """Move on to `day`, and return what each particle expects of the count."""
        self.move_to(since)
        equations, predictor = self.model.equations, self.setup.predictor
        if not equations.counters:
            return self.value_of(predictor.level)
        counter = equations.states.index(equations.counters[0])
        # A share reported that varies must be read at every step.
        varies = predictor.scale.has(TIME, *equations.states)
        pieces = math.ceil((day - since) / self.setup.dt - 1e-9) if varies else 1
        total = np.zeros(len(self.x))
        for end in np.linspace(since, day, pieces + 1)[1:].tolist():
            share, self.x[:, counter] = self.value_of(predictor.scale), 0.0
            self.move_to(end)
            total += share * self.value_of(equations.counters[0])
        return total


def resample(weight: np.ndarray, uniform: float) -> np.ndarray:
    """Return each new particle's parent, by systematic resampling: a comb with even teeth."""
    count, running = len(weight), weight.cumsum()
    teeth_passed = (running / running[-1] * count + uniform).astype(np.intp)
    return np.bincount(teeth_passed, minlength=count)[:count].cumsum()


class Families:
    """The Monte Carlo error of a log-likelihood, from the one pass that gave it.

    Particles with one ancestor err together, and families nearly independently. So the variance is
    the sum of the squares of the weight that each family has gained (Chan and Lai, 2013). In a
    long series few families last, so we found new ones from time to time. The old are followed
    through one more such span, and what the new account for is taken off.
    """

    def __init__(self, particles: int) -> None:
        self.particles, self.settled = particles, 0.0
        self.generations = [self._founded()]

    def _founded(self) -> list[np.ndarray]:
        return [np.arange(self.particles), np.zeros(self.particles)]

    def follow(self, weight: np.ndarray, parents: np.ndarray) -> None:
        excess = weight - 1 / self.particles
        for generation in self.generations:
            family, gain = generation
            gain += np.bincount(family, excess, self.particles)
            generation[0] = family[parents]
        if np.count_nonzero(np.diff(self.generations[-1][0])) < FEW_FAMILIES:
            old, new = self.generations[0][1], self.generations[-1][1]
            self.settled += max(np.square(old).sum() - np.square(new).sum(), 0.0)
            self.generations = [self.generations[-1], self._founded()]

    def stderr(self) -> float:
        return math.sqrt(self.settled + np.square(self.generations[0][1]).sum())

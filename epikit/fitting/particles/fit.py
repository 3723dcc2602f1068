"""Fit a model with its noise: maximum likelihood by particle filters, with profile intervals."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

from epikit.core import Model, revised, with_numbers
from epikit.fitting.losses import residuals
from epikit.fitting.particles import profiles
from epikit.fitting.particles.filter import Filter
from epikit.fitting.particles.likelihood import summary
from epikit.fitting.particles.profiles import Survey
from epikit.fitting.particles.response_surface import FINAL_EFFORT, Point, Surface
from epikit.fitting.particles.step import settled_filter
from epikit.fitting.problem import Problem, noise_only
from epikit.fitting.result import Fit
from epikit.solvers.randomness import checked_seed
from epikit.support import Progress, Refusal

REACH = math.log(1000)
FINER = 4
MOST_WORK = 5e7  # particle-steps in each of about a thousand filters, at a step that the kit chose
# The negative binomial's 1/√k is one more intensity: of the counting. Its search starts at k = 10.
SCATTER = 10**-0.5


def _cutoff(counts: int, unknowns: int) -> float:
    """Return how far a profile falls at the ends of a 95% interval.

    This is exact for a linear model whose scatter is fitted too, and tends to χ²'s 1.92.
    """
    freedom = max(counts - unknowns, 1)
    return counts / 2 * math.log1p(stats.f.ppf(0.95, 1, freedom) / freedom)


class NoisyFit:
    """The search. A coordinate is a value's ratio to its `guess`: for most, that ratio's log."""

    def __init__(self, problem: Problem, setup: Filter, counting: Model, particles: int) -> None:
        guess, loss, seed = problem.guess, problem.loss, checked_seed(problem.seed)
        if setup.method.name == "ode":
            raise Refusal(
                "Without noise the particles would all be alike. Give the model noise, count "
                'people with method="gillespie", or leave particles= out.'
            )
        if setup.method.name == "gillespie" and (states := guess.keys() & {*counting.states}):
            raise Refusal(
                f'method="gillespie" starts from whole people, so it cannot fit {min(states)}. '
                "Compare a few starts by their log_likelihood, or use Demographic noise."
            )
        self.model, self.setup, self.counting, self.guess = problem.model, setup, counting, guess
        self.loss, self.particles, self.seed = loss, particles, seed
        intensity = [name in noise_only(counting) for name in guess]
        intensity += [True] if loss == "negative_binomial" else []
        rng = np.random.default_rng(seed)
        self.cutoff = _cutoff(len(setup.table), len(intensity))
        self.surface = Surface(partial(self.height, setup), np.array(intensity), REACH, rng)

    def values(self, at: np.ndarray) -> dict[str, float]:
        with np.errstate(over="ignore"):
            ratios = np.where(self.surface.intensity, at, np.exp(at))
        return {name: float(self.guess[name] * ratios[i]) for i, name in enumerate(self.guess)}

    def dispersion(self, at: np.ndarray) -> float:
        is_poisson = self.loss == "poisson" or at[-1] < 1e-9
        return math.inf if is_poisson else float((SCATTER * at[-1]) ** -2)

    def height(self, setup: Filter, at: np.ndarray, effort: int) -> tuple[float, float, bool]:
        seed = int(self.surface.rng.integers(2**63))
        try:
            model = with_numbers(self.counting, self.values(at))
            found = setup.run(model, self.dispersion(at), effort * self.particles, seed)
        except Refusal:  # the solver refuses these values: a rate is negative, say
            return -math.inf, math.inf, True
        return found.value, found.stderr, found.has_collapsed

    def start(self, hint: dict[str, float]) -> np.ndarray:
        """Return the best of a few starts: the guess, the ODE's `hint`, and other noise."""
        intensity = self.surface.intensity
        self.setup.run(self.counting, math.inf, 20, 0)  # what the solver refuses here is an error
        hinted = np.zeros(len(intensity))
        hinted[: len(self.guess)] = [math.log(hint.get(n, v) / v) for n, v in self.guess.items()]
        starts = [
            np.where(intensity, level, np.clip(logs, -REACH, REACH))
            for logs, level in product((0 * hinted, hinted), (1, 0.03, 0.1, 0.3, 3, 10, 30))
        ]
        heights = [self.surface.height(start, 1)[0] for start in starts]
        return starts[int(np.argmax(heights))]

    def settle_step(self, at: np.ndarray) -> None:
        """Shorten the kit's own step as `likelihood` would at these values."""
        model, k = with_numbers(self.counting, self.values(at)), self.dispersion(at)
        self.setup, _ = settled_filter(
            self.setup, model, self.particles, MOST_WORK,
            lambda setup: setup.run(model, k, self.particles, self.seed),
        )  # fmt: skip
        self.surface = replace(self.surface, height=partial(self.height, self.setup))

    def run(self, hint: dict[str, float], notes: list[str]) -> Fit:
        """Choose a start and a step, find the top and the profiles, and check the step."""
        sides, start = 2 * len(self.guess), self.start(hint)
        if self.setup.is_own_step:
            self.settle_step(start)
        with Progress(sides + 2, "Fitting") as progress:

            def tick() -> None:
                if progress.done <= sides:  # after a higher peak, the profiles begin again
                    progress.advance()

            survey = profiles.survey(self.surface, start, len(self.guess), self.cutoff, tick)
            top = survey.top
            if not survey.walks:
                raise Refusal(
                    "No particle explains the counts, at any values that were tried. ek.likelihood "
                    "says at which count they fail; mend that, or make a better guess."
                )
            step_error, step_notes = self.step_check(top)

        estimate = np.where(abs(top.at) < 1e-9, 0.0, top.at)  # rounding, at the bound
        k, params = self.dispersion(estimate), self.values(estimate)
        effort = FINAL_EFFORT * self.particles
        found = self.setup.run(with_numbers(self.counting, params), k, effort, self.seed)
        fitted = revised(
            with_numbers(self.model, params),
            t_end=float(self.setup.table["day"].iloc[-1]),
            dt=self.setup.dt,
        )
        filtered = summary(self.setup, found, fitted, notes, particles=effort, seed=self.seed)
        intervals, profile = self.intervals(survey)
        mean = filtered.table["forecast"].to_numpy()
        observed = self.setup.table["observed"].to_numpy()
        scales = np.where(self.surface.intensity, 1 / np.maximum(estimate, 1e-100), 1)
        spread = (top.axes * scales[:, None])[: len(self.guess)]
        return Fit(
            model=fitted,
            params=params,
            intervals=intervals,
            table=self.setup.table.assign(
                fitted=mean, residual=residuals(observed, mean, self.loss, k)
            ),
            covariance=pd.DataFrame(spread @ spread.T, [*self.guess], [*self.guess]),
            dispersion=k,
            log_likelihood=filtered.value,
            stderr=filtered.stderr,
            step_error=step_error,
            profile=profile,
            notes=(*filtered.notes, *self.doubts(survey, intervals), *step_notes),
            loss=self.loss,
            _predict=self.setup.predictor,
            _filtered=filtered,
        )

    def intervals(self, survey: Survey) -> tuple[dict[str, tuple[float, float]], pd.DataFrame]:
        """Return the intervals, and the profiles' points, in the user's own units."""
        intervals, rows = {}, []
        for index, name in enumerate(self.guess):
            (below, low), (above, high) = survey.walks[index, -1], survey.walks[index, 1]
            ends = [self.values(np.full(len(survey.top.at), end))[name] for end in (low, high)]
            intervals[name] = (min(ends), max(ends))
            ordered = sorted([*below, survey.top, *above], key=lambda point: point.at[index])
            rows += [(name, self.values(p.at)[name], p.value, p.stderr) for p in ordered]
        return intervals, pd.DataFrame(rows, columns=["name", "value", "log_likelihood", "stderr"])

    def step_check(self, top: Point) -> tuple[float, list[str]]:
        """Fit again with a shorter step. Return what the log-likelihood gains, and any warning."""
        if not self.setup.method.order:
            return 0.0, []
        dt = self.setup.dt / FINER
        surface = replace(self.surface, height=partial(self.height, replace(self.setup, dt=dt)))
        finer = surface.climb(top.at, top.axes)
        gain = finer.value - top.value
        moves = abs(finer.at - top.at) / np.linalg.norm(top.axes, axis=1)
        before, after = self.values(top.at), self.values(finer.at)
        # One standard error of an intensity is wide, and its top is flat: only the gain tells.
        changes = [
            f"{name} moves from {before[name]:.4g} to {after[name]:.4g}"
            for i, name in enumerate(self.guess)
            if moves[i] > 1 and not self.surface.intensity[i]
        ]
        if abs(gain) > 1 + 2 * math.hypot(top.stderr, finer.stderr):
            changes.append(f"the log-likelihood changes by {gain:+.1f}")
        warning = (
            f"The step matters: at dt={dt:g}, {' and '.join(changes)}. Fit again with dt={dt:g}."
        )
        return gain, [warning] if changes else []

    def doubts(self, survey: Survey, intervals: dict[str, tuple[float, float]]) -> Iterator[str]:
        top, points = survey.top, [point for walked, _ in survey.walks.values() for point in walked]
        is_beaten = any(point.is_above(top) for point in points)
        # A value that is too low does harm only where it has just ruled a place out.
        near = [
            top,
            *(point for point in points if 1 < (top.value - point.value) / self.cutoff < 2),
        ]
        if any(point.has_collapsed for point in near):
            yield (
                "The particles collapsed on part of a profile, so an interval may be too narrow. "
                f"Try particles={4 * self.particles}."
            )
        elif is_beaten or not all(point.is_settled for point in near):
            yield (
                "The search did not settle, so the estimates and intervals are rough. Fit the "
                "result's model again with more particles, or free fewer names."
            )
        for i, (name, ends) in enumerate(intervals.items()):
            if np.isinf(ends).any() or (0 in ends and not self.surface.intensity[i]):
                yield f"The counts leave {name} unbounded on one side. Fix it from other evidence."

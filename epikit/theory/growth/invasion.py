"""A rare infection at the disease-free state: what algebra says of its rate, and what it cannot."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from epikit.core.equations import Equations
from epikit.core.formulas.symbols import MARK, REGIME, TIME, Mean
from epikit.core.marks import extreme_marks
from epikit.core.model import Model, checked_model
from epikit.theory.growth import floquet
from epikit.theory.growth.linearisation import States, linearise, reduce, terms_by_state
from epikit.theory.positivity import violations
from epikit.theory.rest.assumptions import check_invasion
from epikit.theory.rest.disease_free import At, NeverRests, Start, settled
from epikit.theory.seasons_and_regimes import never_spreads, phases, varies

NIL = 1e-12  # an eigenvalue this much smaller than the largest is rounding error


class Estimate(NamedTuple):
    """A rate with its error, how it was found, and any `reason` why it settles nothing."""

    value: float
    stderr: float
    note: str
    reason: str = ""


def no_number(reason: str, note: str) -> Estimate:
    return Estimate(math.nan, math.nan, note, reason)


class Invasion:
    """The linear equations of a `group` of infected states, by default all, with their numbers.

    `start` is where the disease-free process begins, in the order of `linear.states`. There,
    `terms` is states × terms, each in the phase in which it is largest, and `slopes` is phases ×
    terms × infected × infected. Term 0 is the drift.
    """

    def __init__(self, model: Model, at: At = None, group: States = ()) -> None:
        equations = checked_model(model).equations
        if equations.demographic:
            raise ValueError(
                "Demographic noise has no growth rate: √I outweighs I when the infected are few, "
                'so chance decides. Count the outbreaks of method="gillespie", or pass '
                "model.with_noise() for the rate without it."
            )
        check_invasion(model)
        self.model, self.at, self.phases = model, at, phases(model)
        self.linear = linear = linearise(equations, group or equations.infected)
        self.infected = np.array([y in linear.infected for y in linear.states])
        # The regime is averaged over, as the season is, so it is neither at rest nor a driver.
        self.outside = np.array([x not in equations.own_states for x in linear.states])
        try:
            rest = settled(model, at, noise=True)
            state, own, may_drift = rest.state, rest.start | rest.given, at is not None
        except NeverRests as never:
            state, own, may_drift = never.start, never.start, True
        self._stand_at(state)
        stirred = self._among(abs(self.terms[:, 1:]).sum(axis=1) > 0)
        stirred |= self._restless_under_noise(own)
        numbers = zip(
            (*linear.parameters, *linear.states), (*model.values, *self.start), strict=True
        )
        zero = frozenset(symbol for symbol, value in numbers if value == 0)
        zero -= {REGIME} if linear.switched else set()
        self.reduction = still = reduce(linear, zero, stirred)
        self.held: list[str] = []
        if may_drift:
            self.reduction = reduce(linear, zero, stirred | self._drifting())
            if at and still.rate is not None:  # as in R₀, the state is taken as it is given
                self.held = [x.name for x in self.reduction.drivers if x not in still.drivers]
                self.reduction = still
        self.drivers = [linear.states.index(x) for x in self.reduction.drivers]
        self.pull = self.evaluate(self.reduction.pull).reshape(self.reduction.pull.shape)

    def _stand_at(self, state: Mapping[str, float]) -> None:
        self.state, self.start = state, np.array([state[x.name] for x in self.linear.states])
        self.terms = self._largest_terms(self.start)
        slopes = self.in_phases(_tables(self.linear)[1])
        slopes = slopes.reshape(*self.terms.shape, len(self.linear.infected), -1)
        self.slopes = slopes[self.infected].transpose(3, 1, 0, 2)
        if not (np.isfinite(self.slopes).all() and np.isfinite(self.terms).all()):
            raise ValueError(
                "The rates have no value or no slope at the disease-free state. Look for a power "
                "below one of an infected state, or set another state with at=."
            )
        if (np.diagonal(self.slopes[:, 1 + self.linear.motions :], axis1=2, axis2=3) <= -1).any():
            raise ValueError(
                "A jump can take an infected state to zero or below, where it has no logarithm and "
                "so no growth rate. Keep the sizes above -1 times the state."
            )

    def _largest_terms(self, state: np.ndarray) -> np.ndarray:
        values = self.in_phases(_tables(self.linear)[0], state)
        largest = values[np.arange(len(values)), abs(values).argmax(axis=1)]
        return largest.reshape(len(state), -1)

    def _among(self, chosen: np.ndarray) -> frozenset[sp.Symbol]:
        """Return the uninfected states that are `chosen`."""
        hits = zip(self.linear.states, chosen & ~self.infected & ~self.outside, strict=True)
        return frozenset(x for x, hit in hits if hit)

    def _drifting(self) -> frozenset[sp.Symbol]:
        slopes = self._jacobian(self.linear.written_drift)
        return self._among(abs(self.terms[:, 0]) > 1e-8 * abs(slopes) @ abs(self.start))

    def _restless_under_noise(self, own: Mapping[str, float]) -> frozenset[sp.Symbol]:
        """Return the states whose noise vanishes at rest, if it may keep them from getting there.

        The process then starts from the model's `own` values, and not at rest.
        """
        elsewhere = self.start + np.sqrt(np.arange(2, len(self.start) + 2))
        noise = self._largest_terms(elsewhere)[:, 1:]
        quiet = noise.any(axis=1) & ~self.terms[:, 1:].any(axis=1) & ~self.infected
        if not quiet.any():
            return frozenset()
        states = self._among(quiet)
        # A compartment has one sign, so it empties if its mean does.
        if states <= set(self.linear.compartments) and not self.start[quiet].any():
            mean_pull = self._jacobian(self.linear.drift)[np.ix_(quiet, quiet)]
            is_steady = not varies(self.linear, self.linear.drift[quiet.nonzero()[0].tolist(), :])
            if (
                np.isfinite(mean_pull).all()
                and _draws_in(mean_pull)
                and (is_steady or len(states) == 1)
            ):
                return frozenset()
        if np.allclose([own[x.name] for x in self.linear.states], self.start, 1e-12, 0):
            return frozenset()
        self._stand_at(own)
        return states | self._drifting()

    def _jacobian(self, drift: sp.ImmutableMatrix) -> np.ndarray:
        return self.evaluate(_jacobian(drift, self.linear.states)).reshape(len(self.start), -1)

    def in_phases(self, terms: Iterable[sp.Expr], state: np.ndarray | None = None) -> np.ndarray:
        """Return terms × phases, at the start or at another `state`."""
        terms, state = tuple(terms), self.start if state is None else state
        if not (self.linear.jumps and any(term.has(Mean) for term in terms)):
            return self.phases.values(self.model, self.linear, terms, state)
        point = {x.name: value for x, value in zip(self.linear.states, state, strict=True)}
        points = [
            point | {"t": t} | ({REGIME.name: regime} if self.linear.switched else {})
            for t, regime in zip(self.phases.t, self.phases.regime, strict=True)
        ]
        return np.array([[self.model.evaluate(term, at) for at in points] for term in terms])

    def evaluate(self, terms: Iterable[sp.Expr], state: np.ndarray | None = None) -> np.ndarray:
        """Return the terms' means over the phases."""
        return self.in_phases(terms, state) @ self.phases.weights

    @cached_property
    def parts(self) -> list["Invasion"]:
        """The invasions whose largest rate is this one's.

        Simulated together, two groups would give the luckier one's rate on each path.
        """
        groups = self.reduction.groups
        if len(groups) == 1 or (not self.reduction.is_cyclic and self.by_algebra):
            return [self]
        return [Invasion(self.model, self.at, group) for group in groups]

    @cached_property
    def by_algebra(self) -> Estimate | None:
        rate, means = self.reduction.rate, self.start.copy()
        if rate is not None and self.reduction.is_cyclic:
            return self._along_cycle(rate)
        if rate is None or not _draws_in(self.pull):
            return None
        averaged = self.drivers
        if self.reduction.is_by_regime:
            averaged, pulls = [], self.in_phases(self.reduction.pull)
            if not never_spreads(pulls.reshape(*self.pull.shape, -1)):
                return None
        means[self.drivers] -= np.linalg.solve(self.pull, self.evaluate(self.reduction.drift))
        matrix = self.evaluate(rate, means).reshape(rate.shape)
        if not np.isfinite(matrix).all():
            return None
        value = float(np.linalg.eigvals(matrix).real.max())
        for exponential in self.reduction.exponentials:
            term, *gradient = self.evaluate(exponential, means)
            with np.errstate(over="ignore"):  # the mean of a lognormal
                value += float(term * np.expm1(gradient @ self._covariance() @ gradient / 2))

        note = "The top eigenvalue of the infected states' equations, which no noise reaches."
        is_varying = varies(self.linear, rate)
        if self.infected.sum() == 1 and (self.model.noise or is_varying):
            note = "The drift of the infected state's logarithm"
            note += ", by Itô's formula" * bool(
                self.linear.motions or self.model.equations.own_jumps
            )
            means_over = ["seasons"] * rate.has(TIME) + ["regimes"] * bool(self.outside.any())
            note += f", averaged over the {' and '.join(means_over)}" * is_varying
            names = ", ".join(f"{self.linear.states[i]} = {means[i]:.6g}" for i in averaged)
            if self.reduction.exponentials:
                note += f", averaged over the disease-free process, with the means {names}. "
                note += "For a normal Z, the mean of exp(Z) is exp(mean + variance/2)."
            else:
                note += f", at the disease-free means {names}." if names else "."
        sizes = self.evaluate((term for entry in rate for term in sp.Add.make_args(entry)), means)
        return Estimate(value if abs(value) > 1e-13 * abs(sizes).max() else 0.0, 0.0, note)

    def _along_cycle(self, rate: sp.ImmutableMatrix) -> Estimate | None:
        begin = Start.of(self.model, self.reduction.drivers, dict(self.state))
        if (value := floquet.exponent(self.model, rate, begin)) is None:
            return None
        note = "Floquet's exponent: the log of the growth over one period, divided by the period."
        return Estimate(value, 0.0, note)

    def _covariance(self) -> np.ndarray:
        """Return the drivers' long-run covariance, by Lyapunov's equation: right for Gaussians."""
        from scipy.linalg import solve_continuous_lyapunov

        shocks = self.terms[self.drivers, 1 : 1 + self.linear.motions]
        return solve_continuous_lyapunov(self.pull, -shocks @ shocks.T)

    @cached_property
    def doubt(self) -> str:
        """Why the disease-free process cannot settle the question, or ""."""
        if self.held:
            return (
                f"The flows move {', '.join(self.held)} away from the state in at=, so this is the "
                "rate at one instant, and not in the long run."
            )
        uninfected = {x.name for x in self.model.equations.compartments} - set(self.model.infected)
        for violation in violations(self.model, zero=self.model.infected):
            if violation.state in uninfected:
                return f"Even without the disease, {violation.state} can go negative. {violation}"
        pull = self.reduction.pull
        is_mean_enough = len(self.drivers) == 1 or not varies(self.linear, pull)
        if not (self.drivers and is_mean_enough) or pull.has(*self.reduction.drivers):
            return ""  # only a simulation can tell what such a drift does
        rates, weights = np.linalg.eig(self.pull.T)
        nil = NIL * abs(rates).max()

        def reaches(pushes: np.ndarray, chosen: np.ndarray) -> bool:
            return bool(
                (abs(weights.T @ pushes) > 1e-9 * abs(weights.T) @ abs(pushes))[chosen].any()
            )

        origin = self.start.copy()
        origin[self.drivers] = 0
        pushes = self.in_phases(self.reduction.drift, origin)
        at_zero = pushes @ self.phases.weights
        at_zero[abs(at_zero) <= 1e-9 * abs(pushes).max(axis=1)] = 0
        if (rates.real > nil).any() or reaches(at_zero, abs(rates) <= nil):
            return "The mean of the disease-free process grows without limit, so no rate is safe."
        if reaches(self.terms[self.drivers, 1:], abs(rates.real) <= nil):
            return "Nothing pulls the disease-free process back, so it has no long-run average."
        return ""

    @cached_property
    def tail_shape(self) -> float | None:
        """The shape of the rate's tail, if proportional noise gives each driver a power law.

        Where dx = a x dt + b x dB for large x, the chance of passing x falls like x^(2a/b² − 1).
        A rate that grows like x^q then has the shape q / (1 − 2a/b²).
        """
        linear, shapes = self.linear, []
        for i in self.drivers:
            near, far = self.start.copy(), self.start.copy()
            near[i], far[i] = np.array([1e6, 1e9]) * (abs(self.start[i]) or 1)
            terms = [linear.drift_between_jumps[i], *linear.diffusion[i, :]]
            a, *b = self.evaluate(terms, far) / far[i]
            if any(s.sizes[i] != 0 for s in linear.jumps) or not np.dot(b, b) > 1e-3 * abs(a):
                return None
            power = math.log(self._rate_size(far) / self._rate_size(near), 1e3)
            index = 1 - 2 * a / np.dot(b, b)
            shapes.append(power / index if index > 0 and power == power else math.inf)
        return max(shapes, default=None)

    def _rate_size(self, state: np.ndarray) -> float:
        """Return the size of the growth rate, were the uninfected states to stay at `state`."""
        slopes = self.evaluate(_tables(self.linear)[1], state).reshape(*self.terms.shape, -1)
        drift, *shocks = slopes[self.infected].swapaxes(0, 1)[: 1 + self.linear.motions]
        if not np.isfinite(slopes).all():
            return math.inf
        top = np.linalg.eigvals(drift - sum(shock @ shock for shock in shocks) / 2).real.max()
        return max(abs(top), abs(self.slopes[:, 0]).max()) or 1.0

    @property
    def leaves_the_cone(self) -> bool:
        """Whether the linear system can take an infected state below zero."""
        across = self.slopes * (1 - np.eye(self.infected.sum()))
        return bool((across < 0).any() or across[:, 1 : 1 + self.linear.motions].any())


def _draws_in(pull: np.ndarray) -> bool:
    rates = np.linalg.eigvals(pull)
    return bool((rates.real < -NIL * abs(rates).max(initial=0)).all())


@lru_cache(maxsize=64)
def _jacobian(drift: sp.ImmutableMatrix, states: States) -> tuple[sp.Expr, ...]:
    return tuple(drift.jacobian(states))


@lru_cache(maxsize=64)
def _tables(equations: Equations) -> tuple[tuple[sp.Expr, ...], tuple[sp.Expr, ...]]:
    """Return every state's terms, flat, and the slope of each term in each infected state.

    A size with marks stands as its values at the ends and the middle of their range, and counts
    only if its source fires.
    """
    rows = []
    for terms in terms_by_state(equations).values():
        row = terms[: 1 + equations.motions]
        for source, size in zip(equations.jumps, terms[1 + equations.motions :], strict=True):
            size *= sp.sign(source.rate)
            marks = () if source.marks is None else extreme_marks(source.marks)
            row += [size.xreplace({MARK: sp.Float(mark)}) for mark in marks] or [size]
        rows += row
    return tuple(rows), tuple(term.diff(y) for term in rows for y in equations.infected)

"""Whether a model's equations can take a compartment below zero.

A state X stays non-negative if, with the others non-negative, its drift is not negative at
X = 0, its Brownian noise vanishes there, and no jump takes it past zero. One point where a
condition fails is a violation. To say that they all hold takes an argument from signs.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from epikit.core import MARK, REGIME, TIME, Equations, Model, checked_model, function_of
from epikit.core.formulas.algebra import can_expand, factored, multiplied_out
from epikit.core.marks import tail_marks
from epikit.support import explained, one_of

_PROBES = 400
_PHASES = np.arange(_PROBES) * 247 % _PROBES / _PROBES  # all of a season, well shuffled


@dataclass(frozen=True, repr=False)
class Violation:
    """A `term` that can take `state` below zero, with a point `at` which it has the `value`.

    `kind` is "drift", "diffusion" or "jump"; `source` counts motions or jump sources from 1.
    """

    state: str
    kind: str
    source: int
    term: sp.Expr
    value: float
    at: dict[str, float]

    def __repr__(self) -> str:
        x, point = self.state, ", ".join(f"{name} = {v:.3g}" for name, v in self.at.items())
        fault = {
            "drift": f"At {x} = 0 the drift of {x} is {self.term}, which can be negative",
            "diffusion": f"At {x} = 0 the noise in {x} is ({self.term}) dB{self.source}, not zero",
            "jump": f"Jump source {self.source} takes {x} to {self.term}, which can be negative",
        }[self.kind]
        return f"{fault}: it is {self.value:.3g}{point and ' at ' + point}."


@dataclass(frozen=True, repr=False)
class Positivity:
    """`holds` is True, False, or None when some conditions are `unsettled` and none is violated."""

    holds: bool | None
    violations: list[Violation]
    unsettled: list[str]

    def __bool__(self) -> bool:
        return self.holds is True

    def __repr__(self) -> str:
        headline = {
            True: "Positivity holds: at zero no compartment has a negative drift or any Brownian "
            "noise, and no jump takes one past zero.",
            False: "Positivity fails: the equations themselves can take a state below zero.",
            None: "Positivity is undecided: no violation was found, but signs do not show that",
        }[self.holds]
        details = self.violations or self.unsettled
        return "\n".join([headline, *(f"- {detail}" for detail in details)])


@dataclass(frozen=True)
class _Condition:
    """`term` must be zero if it is a diffusion, and otherwise not negative."""

    state: str
    kind: str
    source: int
    term: sp.Expr
    marks: Any = None


@explained
def positivity(model: Model) -> Positivity:
    """Judge whether the equations, at these parameters, keep every compartment non-negative.

    It judges every regime, and all times. This is about the equations. A numerical scheme can go
    negative even where they do not.
    """
    if found := violations(checked_model(model)):
        return Positivity(False, found, [])
    unsettled = [
        f"for {c.state}, the {c.kind} term {c.term} is "
        + ("zero." if c.kind == "diffusion" else "never negative.")
        for c in _conditions(model.equations, ())
        if not _proved(c, model)
    ]
    return Positivity(None if unsettled else True, [], unsettled)


def violations(model: Model, zero: Iterable[str] = ()) -> list[Violation]:
    """Return the violations found among the other states while those in `zero` are held at 0."""
    held = tuple(one_of(name, model.states, "a state of this model") for name in zero)
    found = []
    with np.errstate(all="ignore"):
        for c, points, parts in _tests(model.equations, held):
            if model.equations.period is not None:
                points = points | {TIME: _PHASES * model.evaluate(model.equations.period)}
            arguments = (*points.values(), *model.constants)
            terms = [part(*arguments) for part in parts]
            values = sum(terms, np.zeros(_PROBES))
            excess = abs(values) if c.kind == "diffusion" else -values
            if (wrong := excess > 1e-12 * sum(map(abs, terms))).any():  # beyond rounding error
                k, used = wrong.argmax(), c.term.free_symbols
                at = {x.name: float(column[k]) for x, column in points.items() if x in used}
                found.append(Violation(c.state, c.kind, c.source, c.term, float(values[k]), at))
    return found


@lru_cache(maxsize=128)
def probes(equations: Equations, marks: Any = None) -> dict[sp.Symbol, np.ndarray]:
    """Return seeded values of time, each state and the mark, of all sizes, plainest first."""
    random = np.random.default_rng(0)
    spread = np.linspace(0, 3, _PROBES) ** 2
    points = {}
    for x, non_negative in zip(
        (TIME, *equations.states), (True, *equations.non_negative), strict=True
    ):
        sizes = [float(f"{size:.1g}") for size in 10 ** (spread * random.uniform(-1, 1, _PROBES))]
        points[x] = np.array(sizes) * (1 if non_negative else random.choice([-1, 1], _PROBES))
    if equations.switched:
        points[REGIME] = random.integers(equations.switching_rates.rows, size=_PROBES)
    if marks is not None:
        low, high = marks.support()
        values = tail_marks(marks, [0.5, 0.1, 1e-3, 1e-12])
        # However rare a mark is, a path meets it in the end.
        values = np.r_[values, 30 * np.sign([end for end in (low, high) if np.isinf(end)])]
        ends = [low, high] if hasattr(marks, "pmf") else []  # a density never hits its ends
        values = np.r_[values[(low < values) & (values < high)], ends]
        points[MARK] = np.resize(values[np.isfinite(values)], _PROBES)
    return points


@lru_cache(maxsize=128)
def _conditions(equations: Equations, held: tuple[str, ...]) -> list[_Condition]:
    absent = {sp.Symbol(name): sp.S.Zero for name in held}
    conditions = []
    for i, x in enumerate(equations.states):
        if x in absent or not equations.non_negative[i]:
            continue
        # A compensator pushes between jumps, so it belongs to the drift here.
        terms = [equations.drift_between_jumps[i], *equations.diffusion[i, :]]
        for j, term in enumerate(terms):
            on_face = term.xreplace(absent).xreplace({x: sp.S.Zero})
            conditions.append(_Condition(x.name, "diffusion" if j else "drift", j, on_face))
        for j, source in enumerate(equations.own_jumps, 1):
            landing = multiplied_out(x + source.sizes[i].xreplace(absent))
            conditions.append(_Condition(x.name, "jump", j, landing, source.marks))
    return [c for c in conditions if c.term != 0]


@lru_cache(maxsize=128)
def _tests(
    equations: Equations, held: tuple[str, ...]
) -> list[tuple[_Condition, dict[sp.Symbol, np.ndarray], list[Callable[..., Any]]]]:
    """Return each condition with its probes, and code for each part of its sum."""
    constants = {c: c if c.is_Symbol else sp.Dummy() for c in equations.constants}
    tests = []
    for c in _conditions(equations, held):
        if c.term.has(sp.nan, sp.zoo):
            continue
        term, points = c.term.xreplace(constants), probes(equations, c.marks)
        if c.kind == "jump":  # a source that never fires does no harm
            term *= sp.sign(equations.jumps[c.source - 1].rate)
        symbols = (*points, *constants.values())
        tests.append((c, points, [function_of(symbols, part) for part in sp.Add.make_args(term)]))
    return tests


def _proved(condition: _Condition, model: Model) -> bool:
    """Return whether the condition follows from the signs of the states, at these parameters."""
    equations = model.equations
    if condition.term.has(sp.nan, sp.zoo):
        return False
    if condition.kind == "jump" and not model.evaluate(equations.jumps[condition.source - 1].rate):
        return True
    known = {c: _exact(v) for c, v in zip(equations.constants, model.constants, strict=True)}
    for x, non_negative in zip(
        (TIME, *equations.states), (True, *equations.non_negative), strict=True
    ):
        known[x] = sp.Dummy(positive=True) if non_negative else sp.Dummy(real=True)
    if condition.marks is not None:
        low, high = map(_exact, condition.marks.support())
        u = sp.Dummy(positive=True)  # as u runs over the positive numbers, so the mark over its own
        known[MARK] = {
            (True, True): (low + high * u) / (1 + u),
            (True, False): low + u,
            (False, True): high - u,
            (False, False): sp.Dummy(real=True),
        }[bool(low.is_finite), bool(high.is_finite)]
    regimes = map(sp.Integer, range(equations.switching_rates.rows))
    cases = [known | {REGIME: i} for i in regimes] if equations.switched else [known]
    return all(_by_signs(condition.term.xreplace(case), condition.kind) for case in cases)


def _by_signs(term: sp.Expr, kind: str) -> bool:
    waves = {wave: 2 / (1 + sp.Dummy(positive=True)) - 1 for wave in term.atoms(sp.sin, sp.cos)}
    steps = {step: sp.Dummy(nonnegative=True) for step in term.atoms(sp.Heaviside)}
    term = term.xreplace(waves | steps)
    forms = (form(term) for form in (sp.S, sp.expand if can_expand(term) else sp.S, factored))
    return any(f.is_zero if kind == "diffusion" else f.is_nonnegative for f in forms)


def _exact(number: float) -> sp.Expr:
    return sp.Rational(repr(float(number))) if np.isfinite(number) else sp.S(float(number))

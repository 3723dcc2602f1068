"""When rates that use t break or turn, so that a solver with long steps can stop there.

Each such moment is a change of sign: of a step's argument, of the gap between two values under
min or max, or of the slope or the bend of some part of a rate that depends on time alone.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import combinations

import numpy as np
import sympy as sp

from epikit.core import TIME, Equations, Model, function_of
from epikit.support import Refusal

MAX_MOMENTS = 10**6
BLOCK = 2**15  # times scanned at once

Symbols = tuple[sp.Symbol, ...]


@dataclass(frozen=True)
class Breakpoints:
    """The times at which a step switches, a min or max has a corner, and a smooth part turns."""

    switches: np.ndarray
    corners: np.ndarray
    turns: np.ndarray


class TooBusy(Refusal):
    """The rates turn too often to be followed."""


def breakpoints(
    model: Model, rates: tuple[sp.Expr, ...], start: float, end: float, dt: float
) -> Breakpoints:
    """Return what `rates` do from `start` to `end`. No feature as wide as `dt` is left out."""
    signs = _signs(rates, model.equations.states)
    # Keyed by the few parameters that set a time, so that most sliders scan nothing again.
    used = tuple(p for p in model.equations.parameters if any(e.has(p) for e, _ in signs))
    values = tuple(model.params[p.name] for p in used)
    return _scan(signs, (*used, TIME), values, start, end, dt)


def timed_steps(rates: tuple[sp.Expr, ...], states: Symbols) -> list[sp.Expr]:
    """Return the steps in `rates` that switch at times known beforehand."""
    steps = sp.Tuple(*rates).atoms(sp.Heaviside)
    return list(sp.ordered(step for step in steps if step.has(TIME) and not step.has(*states)))


def mixes_time_and_state(slopes: tuple[sp.Expr, ...], equations: Equations) -> bool:
    """Return whether a feature may come at a time that depends on the path, as in step(t - X).

    A drift= state that no state steers is a clock, and counts as time too.
    """
    states = equations.states
    clocks = [
        state
        for state, slope in zip(states, sp.Tuple(*slopes), strict=False)
        if state not in equations.compartments and slope != 0 and not slope.has(*states)
    ]
    parts = sp.Tuple(*slopes).atoms(sp.Function, sp.Pow)
    return any(part.has(TIME, *clocks) and part.has(*states) for part in parts)


@lru_cache(maxsize=128)
def _signs(rates: tuple[sp.Expr, ...], states: Symbols) -> tuple[tuple[sp.Expr, str], ...]:
    """Return the formulas whose signs to watch, inner ones first, each with its kind of moment."""
    levels = {step: sp.Dummy() for step in timed_steps(rates, states)}
    steps = {level: step for step, level in levels.items()}
    signs: dict[tuple[sp.Expr, str], None] = {}

    def visit(part: sp.Expr) -> None:
        if not part.has(TIME):
            return
        for argument in part.args:
            visit(argument)
        if part.has(*states):
            for factor in _factors_in_time(part, states):
                visit(factor)
        elif isinstance(part, sp.Heaviside):
            signs[part.args[0], "switches"] = None
        elif isinstance(part, sp.Min | sp.Max):
            for a, b in combinations(part.args, 2):
                visit(a - b)
                signs[a - b, "corners"] = None
        else:
            slope = part.xreplace(levels).diff(TIME)
            for change in (slope, slope.diff(TIME)):
                if change.has(TIME):
                    varying = change.xreplace(steps).as_independent(TIME, as_Add=False)[1]
                    signs[varying, "turns"] = None

    for rate in sp.Tuple(*rates):
        visit(rate)
    return tuple(signs)


def _factors_in_time(part: sp.Expr, states: Symbols) -> list[sp.Expr]:
    """Return what multiplies each function of the states: f + g for S*f(t) + S*g(t)."""
    factors: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(part):
        factor, rest = term.as_independent(*states, as_Add=False)
        factors[rest] = factors.get(rest, 0) + factor
    return list(factors.values())


@lru_cache(maxsize=16)
@np.errstate(all="ignore")
def _scan(
    signs: tuple[tuple[sp.Expr, str], ...],
    symbols: Symbols,
    values: tuple[float, ...],
    start: float,
    end: float,
    dt: float,
) -> Breakpoints:
    def in_time(formula: sp.Expr) -> Callable[[np.ndarray], np.ndarray]:
        function = partial(function_of(symbols, formula), *map(np.float64, values))
        return lambda t: np.broadcast_to(function(t), t.shape)

    # A wave that is quicker than dt would alias, so the scan keeps within a radian of it.
    spacing = dt / 2
    for wave in sp.Tuple(*(formula for formula, _ in signs)).atoms(sp.sin, sp.cos):
        speeds = abs(in_time(_slope(wave.args[0]))(np.linspace(start, end, 100)))
        spacing = min(spacing, 1 / speeds.max(initial=0, where=np.isfinite(speeds)))
    if spacing < dt / 100:
        raise TooBusy(f"A rate swings many times within dt={dt:g}. Use dt={spacing:.1g} or less.")

    found = {kind: np.empty(0) for kind in ("switches", "corners", "turns")}
    known = np.empty(0)  # between two turns of its parts, a formula changes sign once at most
    for formula, kind in signs:
        is_straight = not _slope(formula).has(TIME) and not formula.has(sp.Heaviside)
        count = 1 if is_straight else math.ceil((end - start) / spacing)
        for first in range(0, count, BLOCK):
            t = start + (end - start) / count * np.arange(first, min(first + BLOCK, count) + 1)
            if len(inside := known[(t[0] < known) & (known < t[-1])]):
                t = np.union1d(t, inside)
            before, after = _changes_of_sign(in_time(formula), t)
            known, found[kind] = np.append(known, [before, after]), np.append(found[kind], after)
            if len(known) > 2 * MAX_MOMENTS:
                raise TooBusy(f"The rates turn more than {MAX_MOMENTS:,} times. Shorten t_end.")
    return Breakpoints(**{kind: np.unique(t[t < end]) for kind, t in found.items()})


@lru_cache(maxsize=512)
def _slope(formula: sp.Expr) -> sp.Expr:
    return formula.diff(TIME)


def _changes_of_sign(
    function: Callable[[np.ndarray], np.ndarray], t: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the times just before and just after each change of sign among `t`, to rounding."""
    is_on = function(t) >= 0
    at = np.flatnonzero(is_on[1:] != is_on[:-1])
    before, after, rows = t[at], t[at + 1], np.arange(len(at))
    for _ in range(13 if len(at) else 0):  # each round gains five bits
        cuts = before[:, None] + (after - before)[:, None] * np.arange(33) / 32
        has_changed = (function(cuts) >= 0) != is_on[at, None]
        has_changed[:, 0], has_changed[:, -1] = False, True
        first = has_changed.argmax(axis=1)
        before, after = cuts[rows, first - 1], cuts[rows, first]
    return before, after

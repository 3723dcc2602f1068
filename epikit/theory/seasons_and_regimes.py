"""The seasons and regimes that a model passes through, and means over them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import sympy as sp
from sympy.simplify.fu import TR8

from epikit.core import MARK, REGIME, TIME, Equations, Model, numbers_of, numeric
from epikit.core.formulas.algebra import TooLong, can_expand, factored
from epikit.core.formulas.symbols import ByRegime, KnownMean
from epikit.solvers.ode.breakpoints import breakpoints
from epikit.support import NoFormula, Refusal, leads_to, quote

MAX_REGIMES_IN_A_FORMULA = 5
MAX_MEANS = 4  # regimes × states


def varies(equations: Equations, terms: Iterable[sp.Expr]) -> bool:
    """Return whether any of the terms changes with the time or the regime."""
    return sp.Tuple(*terms).has(*([TIME, REGIME] if equations.switched else [TIME]))


@dataclass(frozen=True)
class Phases:
    """Every time of the season in every regime that can be reached, with its long-run share.

    Between two `edges` of the season the rates are smooth. `speed` is how fast the season changes,
    and `fading` the rates at which the chain forgets its regime.
    """

    t: np.ndarray
    regime: np.ndarray
    weights: np.ndarray
    edges: np.ndarray
    speed: float
    fading: np.ndarray

    def values(
        self, model: Model, equations: Equations, terms: Iterable[sp.Expr], state: np.ndarray
    ) -> np.ndarray:
        """Return terms × phases, with the states of `equations` at `state` but for the regime."""
        terms, x = tuple(terms), [*state]
        if equations.switched and REGIME in equations.states:
            x[-1] = self.regime
        table = np.empty((len(terms), len(self.t)))
        with np.errstate(all="ignore"):
            for row, value in enumerate(numeric(equations, terms)(self.t, x, model.values)):
                table[row] = value
        return table


def phases(model: Model) -> Phases:
    """Return the model's phases. One with steady rates has a single phase."""
    numbers = numbers_of(model)
    timing = tuple(map(numbers.get, _timing_parameters(model.equations)))
    return _phases(_Timing(model.equations, timing, model))


@dataclass(frozen=True)
class _Timing:
    """All that decides a model's phases. Most sliders leave it alone."""

    equations: Equations
    numbers: tuple[float | None, ...]
    model: Model = field(compare=False)


@lru_cache(maxsize=64)
def _timing_parameters(equations: Equations) -> list[str]:
    timed = (part for part in equations.terms.atoms(sp.Function) if part.has(TIME))
    parts = sp.Tuple(equations.period or 0, *equations.switching_rates, *timed)
    return [REGIME.name, *(x.name for x in equations.parameters if parts.has(x))]


@lru_cache(maxsize=16)
def _phases(timing: _Timing) -> Phases:
    model = timing.model
    t, spans, edges, speed = np.zeros(1), np.ones(1), np.zeros(1), 0.0
    if model.equations.uses_time and (period := model.period):
        terms = tuple(model.equations.terms.xreplace({MARK: sp.S.One}))
        table = breakpoints(model, terms, 0.0, period, period / 4096)
        breaks = np.unique([*table.switches, *table.corners])
        edges = np.unique([*breaks, *table.turns, *np.linspace(0, period, 17)])
        edges = np.append(0, edges[1:][np.diff(edges) > 1e-12 * period])
        nodes, shares = np.polynomial.legendre.leggauss(16)
        t = (edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2).ravel()
        spans = (np.diff(edges)[:, None] * shares / 2 / period).ravel()
        gaps = np.diff(breaks, append=breaks[:1] + period)
        waves = (wave.args[0].diff(TIME) for wave in sp.Tuple(*terms).atoms(sp.sin, sp.cos))
        speeds = [abs(model.evaluate(wave)) for wave in waves]
        speed = max([*speeds, *1 / gaps[gaps > 1e-9 * period]], default=0.0)
    regimes, rates = _chain(model)
    shares = _shares(model, regimes, rates)
    fading = np.sort(abs(np.linalg.eigvals(rates).real))[1:]
    weights = np.outer(shares, spans).ravel()
    return Phases(np.tile(t, len(regimes)), regimes.repeat(len(t)), weights, edges, speed, fading)


def _chain(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """Return the regimes that can be reached from the first, and their generator matrix."""
    table = model.equations.switching_rates
    rates = np.array(
        numeric(model.equations, tuple(table))(0.0, [0] * len(model.states), model.values)
    )
    rates = rates.reshape(table.shape)
    first = int(model.initial[REGIME.name]) if model.equations.switched else 0
    regimes = np.flatnonzero(leads_to(rates)[first])
    rates = rates[np.ix_(regimes, regimes)]
    return regimes, rates - np.diag(rates.sum(axis=1))


def _shares(model: Model, regimes: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Return the long-run share of each regime, by the Markov chain tree theorem."""
    lasting = leads_to(rates).all(axis=0)
    if not lasting.any():
        raise Refusal(
            f"From regime {model.initial[REGIME.name]:g}, {quote(model.name)} can be caught in "
            "more than one regime, or group of them, that it never leaves. Its long run is then a "
            "matter of luck. Give each a way out, or start in one with Switching(start=…)."
        )
    minors = [np.linalg.det(-np.delete(np.delete(rates, i, 0), i, 1)) for i in range(len(regimes))]
    shares = np.where(lasting, minors, 0)
    return shares / shares.sum()


def mean_formula(model: Model, formula: sp.Expr) -> sp.Expr:
    """Return the long-run mean of a formula in the parameters, the time and the regime."""
    if formula.has(REGIME) and model.equations.switched:
        rates = model.equations.switching_rates
        first = int(model.initial[REGIME.name])
        is_possible = np.array([[rate != 0 for rate in row] for row in rates.tolist()])
        regimes = np.flatnonzero(leads_to(is_possible)[first]).tolist()
        if len(regimes) > MAX_REGIMES_IN_A_FORMULA:
            raise TooLong
        rates = rates[regimes, regimes]
        shares = _generator_and_shares(rates)[1]
        steady, varying = formula.as_independent(REGIME, as_Add=True)
        means = [mean_formula(model, varying.xreplace({REGIME: sp.S(i)})) for i in regimes]
        total = sum(share * mean for share, mean in zip(shares, means, strict=True))
        return mean_formula(model, steady) + total / factored(sum(shares))
    steady, varying = formula.as_independent(TIME, as_Add=True)
    if not can_expand(varying):
        raise TooLong
    terms = sp.Add.make_args(sp.expand(varying, power_exp=False, log=False))
    parts = (term.as_independent(TIME, as_Add=False) for term in terms)
    return steady + sum(factor * _season_mean(model, wave) for factor, wave in parts if factor != 0)


def _generator_and_shares(rates: sp.Matrix) -> tuple[sp.Matrix, list[sp.Expr]]:
    """Return a chain's generator, and formulas in proportion to its long-run shares."""
    leaving = sp.diag(*(sum(row) for row in rates.tolist())) - rates
    return -leaving, [leaving.minor(i, i, method="berkowitz").expand() for i in range(rates.rows)]


def means_by_regime(
    equations: Equations, states: tuple[sp.Symbol, ...], drift: sp.Matrix
) -> dict[sp.Symbol, sp.Expr] | None:
    """Return the long-run mean, within each regime, of states whose `drift` is affine.

    In each regime the drift balances what the switches bring in and take away.
    """
    count = equations.switching_rates.rows
    if count * len(states) > MAX_MEANS:
        return None
    generator, shares = _generator_and_shares(equations.switching_rates)
    means = sp.Matrix(count, len(states), lambda *_: sp.Dummy())
    carried, balance = generator.T * sp.diag(*shares) * means, []
    for i, share in enumerate(shares):
        here = {REGIME: sp.S(i)} | dict(zip(states, means[i, :], strict=True))
        balance += [*(share * drift.xreplace(here).T + carried[i, :])]
    found = sp.linsolve(balance, [*means])
    if not found or found.has(*means):
        return None
    means = sp.Matrix(*means.shape, [*map(factored, *found)])
    return {x: ByRegime(REGIME, -1, *means[:, k]) for k, x in enumerate(states)}


def never_spreads(slopes: np.ndarray) -> bool:
    """Return whether linear flows, with this Jacobian in each phase, never part two starts.

    That is so if they make no people: no column adds up to more than zero, whatever the signs.
    """
    own, sizes = slopes.diagonal().T, abs(slopes).sum(axis=0)
    return bool((own + sizes - abs(own) <= 1e-12 * sizes).all())


def _season_mean(model: Model, term: sp.Expr) -> sp.Expr:
    if term.is_polynomial(*term.atoms(sp.sin, sp.cos)):
        speeds = [wave.args[0].diff(TIME) for wave in sp.ordered(term.atoms(sp.sin, sp.cos))]
        if not all(sp.cancel(speed / speeds[0]).is_number for speed in speeds):
            raise NoFormula(
                f"The mean of {term} over a season changes where its waves keep time with each "
                "other, so no one formula gives it. Write the ratio of their frequencies as a "
                "number. ek.r0 and ek.growth_rate give the values."
            )
        # A product of waves is a sum of waves, of which only the constant has a mean.
        return sp.expand(TR8(term)).as_independent(TIME, as_Add=True)[0]
    if term.free_symbols != {TIME}:
        raise NoFormula(
            f"The mean of {term} over a season has no closed form that epikit knows. ek.r0 and "
            "ek.growth_rate give the numbers."
        )
    table, anywhere = phases(model), np.zeros(len(model.states))
    (values,) = table.values(model, model.equations, [term], anywhere)
    return KnownMean(term, float(values @ table.weights))

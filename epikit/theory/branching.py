"""The chance of a major outbreak, from a branching process with a type for each infected state."""

import math
from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy import special

from epikit.core import Equations, Model, numeric
from epikit.core.whole_people import whole_counts
from epikit.solvers.ode.integrate import integrate
from epikit.support import Refusal, as_code, explained, leads_to, quote
from epikit.theory.markov_chain import check_infection_chain
from epikit.theory.rest.assumptions import check_invasion
from epikit.theory.rest.disease_free import settled, without_cases
from epikit.theory.rest.settling import healthy_drift
from epikit.theory.slopes import slope_at_zero

GENERATIONS = 3  # within which an outbreak's fate is mostly decided
TOLERANCE = 0.02  # in the chance


class Rates(NamedTuple):
    """How fast a case of type j makes a case of type k, turns into one, and ends."""

    births: np.ndarray
    moves: np.ndarray
    ends: np.ndarray

    @property
    def leaving(self) -> np.ndarray:
        return np.diag(self.moves.sum(axis=1) + self.ends) - self.moves


@explained
def outbreak_chance(model: Model) -> float:
    """Return the chance of a major outbreak, from the infected at the start.

    Everyone else is held as at the start, with the first cases handed back, so that cases act
    alone. It is the limit of a large population. It is refused if the others would soon move, or
    a case's rates would change with the number of cases, enough to change it by 0.02.
    """
    check_infection_chain(model, "ek.outbreak_chance")
    check_invasion(model, noise=False)
    start = np.array([*without_cases(model).values()])
    rates = _rates_per_case(model, start)
    chance = _chance(model, rates)
    _check_cases_act_alone(model, start, chance)
    lifetime = np.linalg.solve(rates.leaving, np.ones(len(rates.ends))).max()
    _check_others_stay(model, start, chance, GENERATIONS * lifetime)
    return chance


def _chance(model: Model, rates: Rates) -> float:
    (births, moves, ends), leaving = rates, rates.leaving
    if not (can_end := leads_to(moves) @ (ends > 0)).all():
        raise Refusal(
            f"A case in {model.infected[can_end.argmin()]} stays infected for ever, so no "
            "outbreak is minor. Give it a way out at a positive rate, or leave it out of infected=."
        )

    # A line can last only if it leads to types that, among themselves, more than replace a case.
    offspring, reaches = np.linalg.solve(leaving, births), leads_to(births + moves)
    radii = [abs(np.linalg.eigvals(offspring[np.ix_(c, c)])).max() for c in reaches & reaches.T]
    live = reaches @ (np.array(radii) > 1 + 1e-13)

    # Near the threshold, plain iteration crawls and 1 − q loses its digits. So solve for the
    # chance p = 1 − q itself, by Newton's method, which falls from 1 to the largest root.
    p = live.astype(float)
    for _ in range(100):
        balance = (1 - p) * (births @ p) + (moves * (p - p[:, None])).sum(axis=1) - ends * p
        slope = (1 - p)[:, None] * births - np.diag(births @ p) - leaving
        p[live] -= np.linalg.solve(slope[np.ix_(live, live)], balance[live])
    return abs(math.expm1(special.xlog1py(whole_counts(model, model.infected), -p).sum()))


def _rates_per_case(model: Model, others: np.ndarray, cases: float = 0) -> Rates:
    """Return the rates among `others`, in the limit of no cases or with that many of each type."""
    equations, types = model.equations, model.equations.infected
    births, moves = np.zeros((2, len(types), len(types)))
    ends = np.zeros(len(types))
    for flow in equations.flows:
        if flow.source not in types and flow.target not in types:
            continue
        if cases:
            terms = tuple(_per_case(flow.rate, y, equations) for y in types)
        else:
            terms = tuple(slope_at_zero(flow.rate, y, types) for y in types)
        state = np.where([x in types for x in equations.states], cases, others)
        with np.errstate(all="ignore"):
            rates = np.array(numeric(equations, terms)(0.0, state, model.values))
        needs_others = flow.source in types and np.delete(rates, types.index(flow.source)).any()
        if needs_others or not (np.isfinite(rates) & (rates >= 0)).all():
            raise Refusal(
                f"{quote(flow.text)} has no steady rate per case while cases are few, so they do "
                "not act alone. A rate needs a finite slope there, never negative, and must be "
                "zero when its source is empty. Change it, or count outbreaks in a simulation."
            )
        if flow.source not in types:
            births[:, types.index(flow.target)] += rates
        elif flow.target in types:
            moves[:, types.index(flow.target)] += rates
        else:
            ends += rates
    return Rates(births, moves, ends)


def _per_case(rate: sp.Expr, case: sp.Symbol, equations: Equations) -> sp.Expr:
    """Return a rate for each case of one type, in a population to which cases add nothing."""
    nobody = dict.fromkeys(equations.infected, sp.S.Zero)

    def is_total(part: sp.Expr) -> bool:
        return part.is_Add and any(x in part.args for x in healthy_drift(equations))

    large = rate.replace(is_total, lambda total: total.xreplace(nobody))
    return large.xreplace(nobody | {case: case}) / case


def _check_cases_act_alone(model: Model, start: np.ndarray, chance: float) -> None:
    """Refuse if the rates differ at the number of cases that decides an outbreak's fate."""
    first = max(sum(whole_counts(model, model.infected)), 1)
    one_case = 1 - (1 - chance) ** (1 / first)
    cases = round(1 / max(one_case, 0.1))
    among_many = _chance(model, _rates_per_case(model, start, cases))
    if abs(among_many - chance) > TOLERANCE:
        raise Refusal(
            f"In {quote(model.name)}, cases do not act alone: the rates of a lone case in a large "
            f"population give the chance {chance:.2f}, and those among {cases} give "
            f'{among_many:.2f}. Count the outbreaks in ek.simulate(model, method="gillespie", '
            "paths=1000)."
        )


def _check_others_stay(model: Model, start: np.ndarray, chance: float, horizon: float) -> None:
    """Refuse if the uninfected move, within `horizon`, to where the chance is another."""
    slopes = [healthy_drift(model.equations).get(x, sp.S.Zero) for x in model.equations.states]
    times = np.linspace(0, horizon, GENERATIONS + 1)
    for time, others in zip(times, integrate(model, slopes, start, times).values.T, strict=True):
        if abs((later := _chance(model, _rates_per_case(model, others))) - chance) > TOLERANCE:
            raise Refusal(
                f"The uninfected of {quote(model.name)} do not hold still while an outbreak's fate "
                f"is decided: the chance is {chance:.2f} among them at the start, and {later:.2f} "
                f"at t = {time:.3g}. {_start_at_rest(model, start)}"
            )


def _start_at_rest(model: Model, start: np.ndarray) -> str:
    simulate = 'count the outbreaks in ek.simulate(model, method="gillespie", paths=1000).'
    try:
        rest = settled(model, None, noise=True).state
    except Refusal:
        return f"They have no one state of rest, so {simulate}"
    handed_back = dict(zip(model.states, start - [*model.initial.values()], strict=True))
    starts = {x: max(round(rest[x] - handed_back[x]), 0) for x in rest if x not in model.infected}
    return f"Start them at rest, with model.with_initial({as_code(starts)}), or {simulate}"

"""The disease-free state: where the uninfected stand when a rare infection arrives.

It is the rest point, with nobody infected, that the flows reach from the model's start (van den
Driessche and Watmough, 2002). A closed population has a rest point for each total, so those who
start infected are first handed back to the compartment that they came from: their home.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy as sp

from epikit.core import Equations, Model
from epikit.support import Refusal, by_name, explained, finite, one_of, quote, reached
from epikit.theory.rest.assumptions import check_invasion
from epikit.theory.rest.settling import NoRest, Subsystem, come_to_rest, healthy_drift
from epikit.theory.slopes import slope_at_zero

At = Mapping[str, float | str] | None
Links = dict[sp.Symbol, set[sp.Symbol]]


@explained
def disease_free(model: Model) -> dict[str, float]:
    """Return the rest point without infection, as a value for each state.

    In a closed population, those infected at the start go back to the compartment that their
    infections draw from, and the flows then settle. A state that never comes to rest, and on
    which the infection does not depend, is NaN.
    """
    rest = settled(model, None, noise=False)
    return {x.name: rest.ends.get(x.name, np.nan) for x in model.equations.own_states}


@dataclass(frozen=True)
class Rest:
    """From `start`, with the infected back in their `homes`, some states come to their `ends`."""

    homes: list[sp.Symbol]
    start: dict[str, float]
    ends: dict[str, float]
    given: dict[str, float]  # by the user, in at=

    @property
    def state(self) -> dict[str, float]:
        return self.start | self.ends | self.given


def settled(model: Model, at: At, *, noise: bool) -> Rest:
    """Return how the model comes to rest, with the values in `at` in place of its own.

    A state that never rests keeps its start, unless the infected depend on it: that raises
    `NeverRests`. With `noise`, depending on it through the noise counts too.
    """
    # 1. Check the model, and what the user gave.
    check_invasion(model, noise=False)
    given = {x.name: model.evaluate(value) for x, value in overrides(model, at).items()}

    def settle(chosen: dict[sp.Symbol, sp.Symbol]) -> Rest:
        start = dict(model.initial) | dict.fromkeys(model.infected, 0.0)
        for y, home in chosen.items():
            start[home.name] += model.initial[y.name]
        return Rest([*chosen.values()], start, _ends(model, start, given, noise), given)

    # 2. Send the infected home, and follow the flows. A home that is empty cannot be theirs,
    # unless all are.
    choices = {
        y: [x for x in homes if model.initial[x.name]] or homes
        for y, homes in _homes(model.equations).items()
    }
    usual = {y: homes[0] for y, homes in choices.items()}
    rest = settle(usual)

    # 3. Where they have several homes, make sure that the choice does not matter.
    for y, homes in choices.items():
        for home in homes[1:] if model.initial[y.name] else ():
            other = settle(usual | {y: home}).state
            if any(abs(other[x] - rest.state[x]) > 1e-7 * abs(other[x]) for x in rest.ends):
                raise Refusal(
                    f"In {quote(model.name)}, those infected at the start could go back to any of "
                    f"{', '.join(map(str, homes))}, so the disease-free state is not fixed. Give "
                    f'each a value with at={{"{homes[0]}": …}} in r0 or growth_rate, or start '
                    "nobody infected."
                )
    return rest


def without_cases(model: Model) -> dict[str, float]:
    """Return the start with each case back where it came from; among several homes, by size."""
    start = dict(model.initial) | dict.fromkeys(model.infected, 0.0)
    for y, homes in _homes(model.equations).items():
        sizes = np.array([model.initial[x.name] for x in homes])
        shares = sizes / sizes.sum() if sizes.any() else np.arange(len(homes)) == 0
        for home, share in zip(homes, shares, strict=True):
            start[home.name] += share * model.initial[y.name]
    return start


def overrides(model: Model, at: At) -> dict[sp.Symbol, sp.Expr]:
    """Return the checked entries of `at`: numbers, or formulas in the parameters."""
    given = {}
    for name, value in by_name({} if at is None else at, "at").items():
        row = model.states.index(one_of(name, model.states, "a state of this model"))
        non_negative = model.equations.non_negative[row]
        written = isinstance(value, str | sp.Expr)
        formula = model.expr(value) if written else sp.Rational(repr(finite(value, f"at: {name}")))
        number = finite(model.evaluate(formula), f"at: {name}")
        if (name in model.infected and number != 0) or (non_negative and number < 0):
            raise Refusal(
                f"at= sets {name} to {value}. A disease-free state has its infected states at "
                "zero, and its compartments at zero or more."
            )
        given[sp.Symbol(name)] = formula
    return given


@lru_cache(maxsize=128)
def _homes(equations: Equations) -> dict[sp.Symbol, list[sp.Symbol]]:
    """Return, for each infected compartment, the uninfected ones that its people come from."""
    healthy = [x for x in equations.compartments if x not in equations.infected]
    moves = [(f.source, f.target) for f in equations.flows if f.source and f.target]
    upstream = {y: {a for a, b in moves if b == y} for y in equations.infected}
    susceptible = set(healthy) & reached(equations.infected, upstream)
    homes = {}
    for population in equations.groups:
        for y in set(population) - set(healthy):
            if not susceptible:  # no flow shows where any case comes from
                found = set(healthy)
            elif own := reached([y], upstream) & susceptible:
                found = own
            else:  # none, if no flow joins y to the susceptible, as for virus in water
                found = set(population) & susceptible
            homes[y] = [x for x in healthy if x in found]
    return {y: homes[y] for y in equations.compartments if homes.get(y)}


def _ends(
    model: Model, start: dict[str, float], given: dict[str, float], noise: bool
) -> dict[str, float]:
    """Return where the states come to rest. Leave out any that does not, or raise if it matters."""
    equations, ends = model.equations, dict.fromkeys(model.infected, 0.0)
    healthy = healthy_drift(equations)
    if all(x.name in given for x in healthy):
        return ends
    with suppress(NoRest):
        return ends | come_to_rest(Subsystem.of(model, healthy, start))

    # Some state has no rest. Hold those that are given, and take each other with all that it needs.
    off = frozenset(sp.Symbol(name) for name, value in model.params.items() if value == 0)
    held = set(map(sp.Symbol, given))

    def needs(states: Iterable[sp.Symbol], *, noise: bool) -> frozenset[sp.Symbol]:
        links = {x: others - held for x, others in _links(equations, off, noise).items()}
        return frozenset(reached(states, links))

    for group in dict.fromkeys(needs([x], noise=False) for x in healthy if x not in held):
        try:
            ends |= come_to_rest(Subsystem.of(model, group, start | given))
        except NoRest:
            if group <= needs(equations.infected, noise=noise):
                raise
    return ends


@lru_cache(maxsize=128)
def _links(equations: Equations, off: frozenset[sp.Symbol], noise: bool) -> Links:
    """Return the states that each depends on, near no infection, with the parameters `off` at 0."""
    infected, links = equations.infected, {}
    for i, x in enumerate(equations.states):
        terms = [equations.written_drift[i]]
        terms += [flow.rate for flow in equations.flows if flow.infects and flow.target == x]
        if noise:
            terms += [*equations.diffusion[i, :], *(jump.sizes[i] for jump in equations.jumps)]
        if x in infected:
            terms = [slope_at_zero(term, y, infected) for term in terms for y in infected]
        left = sp.Tuple(*terms).xreplace(dict.fromkeys([*infected, *off], sp.S.Zero))
        links[x] = left.free_symbols & set(equations.states)
    return links

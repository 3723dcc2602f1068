"""The state that a rare infection invades."""

from collections.abc import Container, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import sympy as sp

from epikit.core.equations import Equations
from epikit.core.model import Model
from epikit.solvers.ode.integrate import integrate
from epikit.support.calls import explained
from epikit.support.inputs import by_name, finite, one_of, quote
from epikit.theory.rest.assumptions import check_invasion
from epikit.theory.rest.newton import Field, top_rate
from epikit.theory.seasons_and_regimes import never_spreads, phases, varies
from epikit.theory.slopes import slope_at_zero

At = Mapping[str, float | str] | None
Links = dict[sp.Symbol, set[sp.Symbol]]


class NeverRests(ValueError):
    """The uninfected states keep moving from `start`, where the infected have gone back home."""

    def __init__(self, message: str, start: Mapping[str, float] | None = None) -> None:
        super().__init__(message)
        self.start = dict(start or {})


@explained
def disease_free(model: Model) -> dict[str, float]:
    """Return the rest point without infection, as a value for each state.

    In a closed population, those infected at the start go back to the compartment that their
    infections draw from, and the flows then settle. A state that never comes to rest, and on
    which the infection does not depend, is NaN.
    """
    rest = settled(model, None, noise=False)
    return {x.name: rest.ends.get(x.name, np.nan) for x in model.equations.own_states}


def rest_state(model: Model, at: At = None) -> dict[str, float]:
    """Return the disease-free state, with the values in `at` in place of its own.

    A state that never comes to rest keeps its start if the infected do not depend on it, even
    through noise. If they do, this raises `NeverRests`.
    """
    return settled(model, at, noise=True).state


@dataclass(frozen=True)
class Rest:
    """From `start`, with the infected back in their `homes`, some states come to their `ends`."""

    homes: list[sp.Symbol]
    start: dict[str, float]
    ends: dict[str, float]
    given: dict[str, float]

    @property
    def state(self) -> dict[str, float]:
        return self.start | self.ends | self.given


def settled(model: Model, at: At, *, noise: bool) -> Rest:
    """Return how the model comes to rest. With `noise`, the states in the noise matter too."""
    check_invasion(model, noise=False)
    given = {x.name: model.evaluate(value) for x, value in overrides(model, at).items()}
    # The infected cannot have come from a compartment that is empty, unless all of theirs are.
    choices = {
        y: [x for x in homes if model.initial[x.name]] or homes
        for y, homes in _homes(model.equations).items()
    }

    def settle(chosen: dict[sp.Symbol, sp.Symbol]) -> Rest:
        start = dict(model.initial) | dict.fromkeys(model.infected, 0.0)
        for y, home in chosen.items():
            start[home.name] += model.initial[y.name]
        return Rest([*chosen.values()], start, _ends(model, start, given, noise), given)

    usual = {y: homes[0] for y, homes in choices.items()}
    rest = settle(usual)
    for y, homes in choices.items():
        for home in homes[1:] if model.initial[y.name] else ():
            other = settle(usual | {y: home}).state
            if any(abs(other[x] - rest.state[x]) > 1e-7 * abs(other[x]) for x in rest.ends):
                raise ValueError(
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
        guarded = model.equations.non_negative[
            model.states.index(one_of(name, model.states, "a state of this model"))
        ]
        written = isinstance(value, str | sp.Expr)
        formula = model.expr(value) if written else sp.Rational(repr(finite(value, f"at: {name}")))
        number = finite(model.evaluate(formula), f"at: {name}")
        if (name in model.infected and number != 0) or (guarded and number < 0):
            raise ValueError(
                f"at= sets {name} to {value}. A disease-free state has its infected states at "
                "zero, and its compartments at zero or more."
            )
        given[sp.Symbol(name)] = formula
    return given


def reached(states: set[sp.Symbol], links: Links) -> set[sp.Symbol]:
    """Return `states` with all that `links` lead to from them, however indirectly."""
    wider = states.union(*(links.get(x, ()) for x in states))
    return states if wider == states else reached(wider, links)


@lru_cache(maxsize=128)
def _homes(equations: Equations) -> dict[sp.Symbol, list[sp.Symbol]]:
    """Return, for each infected compartment, the uninfected ones that its people come from."""
    healthy = [x for x in equations.compartments if x not in equations.infected]
    moves = [(f.source, f.target) for f in equations.flows if f.source and f.target]
    back = {y: {a for a, b in moves if b == y} for y in equations.infected}
    both_ways = {x: {end for move in moves if x in move for end in move} for x in equations.states}
    sources = set(healthy) & reached(set(equations.infected), back)
    homes = {}
    for y in (y for y in equations.compartments if y not in healthy):
        # One that no flow joins to the uninfected, such as virus in water, holds none of them.
        population = reached({y}, both_ways)
        found = reached({y}, back) & sources or population & sources if sources else set(healthy)
        if found:
            homes[y] = [x for x in healthy if x in found]
    return homes


@lru_cache(maxsize=128)
def healthy_drift(equations: Equations) -> dict[sp.Symbol, sp.Expr]:
    """Return the drift of each uninfected state, with nobody infected."""
    nobody = dict.fromkeys(equations.infected, sp.S.Zero)
    drifts = zip(equations.states, equations.written_drift, strict=True)
    return {x: drift.xreplace(nobody) for x, drift in drifts if x not in nobody}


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


def _ends(
    model: Model, start: dict[str, float], given: dict[str, float], noise: bool
) -> dict[str, float]:
    """Return where the states come to rest. Leave out any that does not, or raise if it matters."""
    equations, ends = model.equations, dict.fromkeys(model.infected, 0.0)
    healthy = healthy_drift(equations)
    if all(x.name in given for x in healthy):
        return ends
    with suppress(ValueError):
        return ends | _rest(Start.of(model, healthy, start))
    # Some state has no rest. Hold those that are given, and take the others a few at a time.
    off = frozenset(sp.Symbol(name) for name, value in model.params.items() if value == 0)
    held = set(map(sp.Symbol, given))
    drives, matters = (
        {x: others - held for x, others in _links(equations, off, with_noise).items()}
        for with_noise in (False, noise)
    )
    needed = reached(set(equations.infected), matters)
    for group in dict.fromkeys(frozenset(reached({x}, drives)) for x in healthy if x not in held):
        try:
            ends |= _rest(Start.of(model, group, start | given))
        except ValueError:
            if group <= needed:
                raise
    return ends


@lru_cache(maxsize=128)
def is_affine(states: tuple[sp.Symbol, ...], *terms: sp.Expr) -> bool:
    """Return whether no term's slope in one of the states depends on any of them."""
    return not any(term.diff(x).has(*states) for term in terms for x in states if term.has(x))


@dataclass(frozen=True)
class Start:
    """All that decides where some uninfected `states` come to rest. Most sliders leave it alone."""

    equations: Equations
    states: tuple[sp.Symbol, ...]
    values: tuple[float, ...]
    params: tuple[float, ...]
    model: Model = field(compare=False)

    @classmethod
    def of(cls, model: Model, states: Container[sp.Symbol], start: dict[str, float]) -> "Start":
        drift = {x: term for x, term in healthy_drift(model.equations).items() if x in states}
        used = {x.name for term in drift.values() for x in term.free_symbols}
        params = tuple(value for name, value in model.params.items() if name in used)
        return cls(model.equations, tuple(drift), tuple(start.values()), params, model)


def _rest(begin: Start) -> dict[str, float]:
    """Return where the states come to rest; if their drift varies, in all its phases alike."""
    model, equations = begin.model, begin.equations
    states = tuple(x for x in begin.states if healthy_drift(equations)[x] != 0)
    drift = tuple(healthy_drift(equations)[x] for x in states)
    if not varies(equations, drift):
        return _settle(begin)
    table, point = phases(model), np.array(begin.values)
    rows = [equations.states.index(x) for x in states]
    slopes = table.values(model, equations, (f.diff(x) for f in drift for x in states), point)
    slopes = slopes.reshape(len(rows), len(rows), -1)
    mean = slopes @ table.weights
    if is_affine(states, *drift) and never_spreads(slopes) and top_rate(mean[None], abs(mean)) < 0:
        point[rows] -= np.linalg.solve(
            mean, table.values(model, equations, drift, point) @ table.weights
        )
        point[abs(point) < 1e-14 * abs(point).max()] = 0
    sizes = np.einsum("ijk,j->ik", abs(slopes), abs(point[rows]))
    if (abs(table.values(model, equations, drift, point)) <= 1e-12 * sizes).all():
        return {x.name: float(point[equations.states.index(x)]) for x in begin.states}
    raise NeverRests(
        f"With nobody infected, the states of {quote(model.name)} keep following its seasons or "
        "regimes, so it has no one disease-free state. ek.r0 and ek.growth_rate follow them. To "
        "see them, simulate with nobody infected.",
        dict(zip(model.states, begin.values, strict=True)),
    )


@lru_cache(maxsize=32)
def _settle(begin: Start) -> dict[str, float]:
    """Return where the states come to rest, with the others held."""
    model, states = begin.model, begin.states
    start = dict(zip(model.states, begin.values, strict=True))
    drift = tuple(map(healthy_drift(model.equations).get, states))
    size = max(abs(start[x.name]) for x in states) or 1.0
    unit = np.full(len(states), 2.0 ** np.frexp(size)[1])  # a power of two adds no rounding
    flow = Field(model, states, drift, np.array(begin.values), unit)
    is_linear = is_affine(states, *drift)
    # With several rest points, only the flow can say which one it picks.
    last, reach = (flow.start, 0) if is_linear else _followed(flow)
    (point,), _ = flow.newton(last[None], steps=3 if is_linear else 80)
    gap, room = abs(last - point), np.where(point, abs(point), reach)
    has_arrived = (gap <= 1e-6 * room).all()
    top = flow.rate(point[None]) if np.isfinite(point).all() else np.nan
    # A stable point is sure to draw in all that is near, and under linear equations everything.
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
    raise ValueError(message) if has_arrived or is_drawn else NeverRests(message, start)


@np.errstate(all="ignore")
def _followed(flow: Field) -> tuple[np.ndarray, np.ndarray]:
    """Return the last point to which the flow can be followed, and each state's largest size."""
    local, start, equations = flow.at(flow.start[None]), flow.everyone.copy(), flow.model.equations
    if not local.drift.any():
        return flow.start, abs(flow.start)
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

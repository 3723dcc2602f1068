"""A model as a rare infection sees it: linear in the infected, along the disease-free process.

Everything here is SymPy, and cached, so that it is done once however the numbers change.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice, product

import sympy as sp

from epikit.core.equations import Equations
from epikit.core.formulas.symbols import REGIME, TIME, Mean
from epikit.core.marks import mean_over_marks
from epikit.theory.rest.disease_free import is_affine, reached
from epikit.theory.seasons_and_regimes import means_by_regime, varies
from epikit.theory.slopes import slope_at_zero

States = tuple[sp.Symbol, ...]
Rows = dict[sp.Symbol, list[sp.Expr]]

MAX_TERMS = 100  # of a rate multiplied out


@lru_cache(maxsize=64)
def linearise(equations: Equations, infected: States) -> Equations:
    """Return the linear equations of these infected states, and those of what drives them."""
    nobody = dict.fromkeys(equations.infected, sp.S.Zero)

    def linear(state: sp.Symbol, term: sp.Expr) -> sp.Expr:
        if state in infected:
            term = sum(slope_at_zero(term, y, equations.infected) * y for y in infected)
        else:
            term = term.xreplace(nobody)
        if term.has(sp.nan, sp.zoo, sp.DiracDelta):
            raise ValueError(
                f"The equation of {state} has no slope where the infected are zero, so a rare "
                "infection has no growth rate. Look for a root, power or step of such a state."
            )
        return term

    rows = {
        x: [linear(x, term) for term in terms] for x, terms in terms_by_state(equations).items()
    }
    kept = closure(set(infected), rows)
    states = tuple(x for x in equations.states if x in kept)
    table = sp.ImmutableMatrix([rows[x] for x in states])
    motions = [j for j in range(1, 1 + equations.motions) if any(table[:, j])]
    sizes = table[:, 1 + equations.motions :]
    return replace(
        equations,
        states=states,
        compartments=tuple(x for x in equations.compartments if x in kept),
        infected=infected,
        flows=(),
        written_drift=table[:, 0],
        diffusion=table.extract(list(range(len(states))), motions),
        # A source that moves nothing keeps its place, by which a `Mean` finds its marks.
        jumps=tuple(
            replace(s, sizes=tuple(sizes[:, j]), rate=s.rate if any(sizes[:, j]) else sp.S.Zero)
            for j, s in enumerate(equations.jumps)
        ),
    )


def terms_by_state(equations: Equations) -> Rows:
    """Return each state's drift as written, then its diffusion terms, then its jump sizes."""
    return {
        x: [
            equations.written_drift[i],
            *equations.diffusion[i, :],
            *(s.sizes[i] for s in equations.jumps),
        ]
        for i, x in enumerate(equations.states)
    }


def closure(states: set[sp.Symbol], rows: Rows) -> set[sp.Symbol]:
    """Return `states` with all that their terms depend on, however indirectly."""
    return reached(states, {x: sp.Tuple(*rows[x]).free_symbols & rows.keys() for x in rows})


@dataclass(frozen=True)
class Reduction:
    """What algebra can say, given which numbers are zero and which states move.

    `drivers` are the moving states that the infected feel; their drift is `drift`, and `pull` is
    its Jacobian. `rate` is a matrix whose top eigenvalue, averaged over the drivers, is the growth
    rate; None if there is none. It is affine in them but for the terms in `exponentials`, each
    with the gradient of its log. If it `is_cyclic`, the drivers follow the seasons without noise,
    and the rate is its Floquet exponent. The infected fall into `groups`, such as strains, of which
    no two feed each other both ways.
    """

    drivers: States
    drift: sp.ImmutableMatrix
    pull: sp.ImmutableMatrix
    groups: list[States]
    rate: sp.ImmutableMatrix | None = None
    exponentials: tuple[tuple[sp.Expr, ...], ...] = ()
    is_cyclic: bool = False
    is_by_regime: bool = False  # the drivers' means in each regime are already in `rate`


@lru_cache(maxsize=256)
def reduce(
    linear: Equations, zero: frozenset[sp.Symbol], stirred: frozenset[sp.Symbol]
) -> Reduction:
    """Look for a closed form. The `stirred` states leave their rest; `zero` numbers are zero."""
    infected, index = linear.infected, linear.states.index
    off = dict.fromkeys(zero - set(linear.states), sp.S.Zero)
    rows = {
        x: [term.xreplace(off) for term in terms] for x, terms in terms_by_state(linear).items()
    }
    moving = {x for x in linear.states if x not in infected and closure({x}, rows) & stirred}
    off |= dict.fromkeys(zero - moving - set(infected), sp.S.Zero)
    rows = {x: [term.xreplace(off) for term in terms] for x, terms in rows.items()}
    feeds = {y: closure({y}, rows) for y in infected}
    drivers = tuple(x for x in linear.states if x in moving & set().union(*feeds.values()))
    drift = sp.ImmutableMatrix.zeros(0, 1)
    if drivers:  # only then is the mean of an uncompensated jump needed, which may not exist
        drift = linear.flow_drift + linear.mean_jump_effect(compensated=False, keep=True)
        drift = drift[[index(x) for x in drivers], :].xreplace(off)
    pull = sp.ImmutableMatrix(len(drivers), len(drivers), lambda i, j: drift[i].diff(drivers[j]))
    groups = [tuple(z for z in infected if feeds[z] == feeds[y]) for y in infected]
    unsolved = Reduction(drivers, drift, pull, [*dict.fromkeys(groups)])

    between_jumps = linear.flow_drift - linear.mean_jump_effect(compensated=True, keep=True)
    rate = between_jumps[[index(y) for y in infected], :].jacobian(infected).xreplace(off)

    def is_random(states: Iterable[sp.Symbol]) -> bool:
        is_switched = linear.switched and REGIME in closure(set(states), rows)
        return bool(is_switched) or any(term for x in states for term in rows[x][1:])

    if len(infected) > 1:
        is_cyclic = rate.has(TIME) or drift.has(TIME)
        if is_random([*infected, *drivers]) or (drivers and not is_cyclic):
            return unsolved
        return replace(unsolved, rate=rate, is_cyclic=is_cyclic)

    # Itô's formula for log y: noise costs ½b², and a jump by c y adds log(1 + c).
    (y,) = infected
    slopes = [term.diff(y) for term in rows[y][1:]]
    correction = -sum(b**2 for b in slopes[: linear.motions]) / sp.S(2)
    for j, (source, c) in enumerate(zip(linear.jumps, slopes[linear.motions :], strict=True)):
        if (frequency := source.rate.xreplace(off)) != 0:
            correction += frequency * mean_over_marks(sp.log(1 + c), source.marks, j, keep=True)
    rate += sp.ImmutableMatrix([correction])
    driving = sp.Tuple(*(term for x in drivers for term in rows[x]))
    if driving.has(TIME):
        is_known = not (is_random(drivers) or rate.has(REGIME, Mean))
        return replace(unsolved, rate=rate, is_cyclic=True) if is_known else unsolved
    if pull.has(*drivers) or not all(_keeps_its_mean(x, drivers, rows, linear) for x in drivers):
        return unsolved
    if varies(linear, driving):
        means = means_by_regime(linear, drivers, drift) if is_affine(drivers, rate[0]) else None
        return (
            replace(unsolved, rate=rate.xreplace(means), is_by_regime=True) if means else unsolved
        )
    exponentials = _exponentials(rate[0], drivers, rows, linear.motions)
    if exponentials is None:
        return unsolved
    if exponentials:
        rate = sp.ImmutableMatrix([sp.Add(*_multiplied_out(rate[0], drivers))])
    return replace(unsolved, rate=rate, exponentials=exponentials)


def _keeps_its_mean(x: sp.Symbol, drivers: States, rows: Rows, linear: Equations) -> bool:
    """Return whether a driver's noise leaves its time average at the mean of its affine drift.

    Noise that grows with a state can throw it ever further, above and below a steady mean. That
    cannot happen to compartments, which have one sign, nor by Brownian noise in one dimension.
    """
    shocks, jumps = rows[x][1 : 1 + linear.motions], rows[x][1 + linear.motions :]
    if closure({x}, rows) & set(drivers) == {x} and not sp.Tuple(*jumps).has(x):
        squares = [(g**2).xreplace({sp.Max(x, 0): x}) for g in shocks]  # so that √x passes
        return is_affine(drivers, *(square.diff(x) for square in squares))
    if x in linear.compartments:
        return is_affine(drivers, *rows[x][1:])
    return not sp.Tuple(*rows[x][1:]).has(*drivers)


def _exponentials(
    rate: sp.Expr, drivers: States, rows: Rows, motions: int
) -> tuple[tuple[sp.Expr, ...], ...] | None:
    """Return the terms that are exponentials of Gaussian drivers, if all others are affine."""
    if is_affine(drivers, rate):
        return ()
    terms, found = _multiplied_out(rate, drivers), []
    for term in terms:
        if not is_affine(drivers, term):
            gradient = [sp.powsimp(term.diff(x) / term) for x in drivers]
            felt = closure(term.free_symbols & set(drivers), rows) & set(drivers)
            shocks = [shock for x in felt for shock in rows[x][1 : 1 + motions]]
            has_jumps = any(size != 0 for x in felt for size in rows[x][1 + motions :])
            if has_jumps or sp.Tuple(*gradient, *shocks).has(*drivers, TIME, REGIME):
                return None
            found.append((term, *gradient))
    return tuple(found) if len(terms) < MAX_TERMS else None


def _multiplied_out(term: sp.Expr, drivers: States) -> list[sp.Expr]:
    # SymPy's `expand` is unbounded, and moves exp(-X) into a denominator's sum.
    factors = term.args if term.is_Mul else [term.base] * 2 if term.is_Pow and term.exp == 2 else []
    if term.has(*drivers) and factors:
        choices = product(*(_multiplied_out(factor, drivers) for factor in factors))
        return [sp.Mul(*choice) for choice in islice(choices, MAX_TERMS)]
    if term.has(*drivers) and term.is_Add:
        return [part for summand in term.args for part in _multiplied_out(summand, drivers)]
    return [term]

"""The growth rate as a formula: the threshold that a paper would print."""

import math

import sympy as sp

from epikit.core.equations import Equations
from epikit.core.formulas.algebra import TooLong, factored, fingerprint, multiplied_out, readable
from epikit.core.model import Model
from epikit.support.calls import explained
from epikit.support.inputs import quote
from epikit.theory.growth.invasion import Invasion
from epikit.theory.growth.linearisation import Reduction, States, linearise, reduce, terms_by_state
from epikit.theory.rest.disease_free import NeverRests, settled
from epikit.theory.rest.formulas import Formulas, fixed_exponents, rest_formulas
from epikit.theory.seasons_and_regimes import mean_formula, varies

MAX_DRIVERS = 4


@explained
def growth_formula(model: Model) -> sp.Expr:
    """Return the growth rate as a formula in the parameters, and in `N` for a closed population.

    It holds for all values of the parameters, those now at zero included, at which the
    disease-free process settles. A mean over marks stays a mean: `model.evaluate` works it out.
    """
    invasion = Invasion(model)
    if invasion.doubt:
        raise _no_formula(model, invasion.doubt)
    linear = invasion.linear
    fixed = fixed_exponents(model, linear.written_drift)
    rest, stirred = _rest(model, linear, fixed)
    zero = frozenset(x for x, formula in rest.items() if formula == 0)
    try:
        groups = reduce(linear, zero, stirred).groups
        rates = {_rate(model, group, zero, stirred, rest | fixed): None for group in groups}
    except TooLong:
        raise _no_formula(model, "It would be too long to read.") from None
    formula = sp.Max(*rates, evaluate=False)
    numbers = [part.by_algebra for part in invasion.parts]
    size = max(abs(model.evaluate(term)) for rate in rates for term in sp.Add.make_args(rate))
    if not all(numbers) or not math.isclose(
        model.evaluate(formula), max(filter(None, numbers)).value, rel_tol=1e-6, abs_tol=1e-9 * size
    ):
        raise _no_formula(model, "The one that holds at most values does not hold at these.")
    return formula


def _rest(
    model: Model, linear: Equations, fixed: Formulas
) -> tuple[Formulas, frozenset[sp.Symbol]]:
    """Return formulas for the disease-free state, and the states that do not stay there."""
    rows = terms_by_state(linear)
    others = {x for x in model.equations.own_states if x in rows and x not in linear.infected}
    try:
        found = rest_formulas(model, settled(model, None, noise=True), others, {}, fixed)
    except NeverRests:
        return {}, frozenset(others)
    except ValueError:
        raise _no_formula(model, "Its disease-free state has none.") from None
    rest = {x: found[x] for x in others}
    if varies(linear, rest.values()):  # it is at rest only at these values
        return {}, frozenset(others)
    return rest, frozenset(
        x for x in rest if any(fingerprint(g.xreplace(rest)) for g in rows[x][1:])
    )


def _rate(
    model: Model,
    group: States,
    zero: frozenset[sp.Symbol],
    stirred: frozenset[sp.Symbol],
    rest: Formulas,
) -> sp.Expr:
    """Return the rate of one group of infected states that feed each other."""
    linear = linearise(model.equations, group)
    reduction, names = reduce(linear, zero, stirred), ", ".join(map(str, group))
    matrix, drivers = reduction.rate, reduction.drivers
    if len(group) > 1 and (matrix is None or varies(linear, matrix)):
        reason = (
            f"The infected states {names} feed each other, and noise, seasons or regimes keep "
            "changing their mix. Noise counts even if its intensity is now zero."
        )
        raise _no_formula(model, reason)
    if matrix is None or reduction.is_cyclic:
        reason = f"The rate of {names} needs the whole law of {', '.join(map(str, drivers))}."
        raise _no_formula(model, reason)
    if len(group) > 2:
        raise _no_formula(model, f"It is a root of a polynomial of degree {len(group)}.")
    resting = {x: formula for x, formula in rest.items() if x not in drivers}
    if len(group) == 2:
        a, b, c, d = map(factored, matrix.xreplace(resting))
        return readable((a + d + sp.sqrt((a - d) ** 2 + 4 * b * c)) / 2)
    rate = matrix[0].xreplace(resting)
    if drivers and not reduction.is_by_regime:
        shocks = linear.diffusion[[linear.states.index(x) for x in drivers], :]
        rate = _over_drivers(reduction, shocks, resting)
    rate = readable(mean_formula(model, rate))
    return min(rate, multiplied_out(rate), key=sp.count_ops)


def _over_drivers(reduction: Reduction, shocks: sp.Matrix, resting: Formulas) -> sp.Expr:
    """Return the mean of the rate over the long-run law of its drivers."""
    drivers, pull = reduction.drivers, reduction.pull.xreplace(resting)
    if len(drivers) > MAX_DRIVERS:
        raise TooLong
    means = _solved(reduction.drift.xreplace(resting), drivers)
    (rate,) = sp.Matrix(reduction.rate)
    if reduction.exponentials:
        pairs = {frozenset((i, j)): sp.Dummy() for i in range(pull.rows) for j in range(i + 1)}
        covariance = sp.Matrix(*pull.shape, lambda i, j: pairs[frozenset((i, j))])
        shocks = shocks.xreplace(means | resting)
        balance = pull * covariance + covariance * pull.T + shocks * shocks.T
        covariance = covariance.xreplace(_solved(balance, tuple(pairs.values())))
    for term, *gradient in reduction.exponentials:
        (variance,) = sp.Matrix([gradient]) * covariance * sp.Matrix(gradient)
        rate += sp.powsimp(term * sp.exp(factored(variance / 2))) - term
    return rate.xreplace(means | resting)


def _solved(conditions: sp.Matrix, unknowns: States) -> Formulas:
    """Return the solution of linear conditions, with their gaps left as the unknowns."""
    (values,) = sp.linsolve([*conditions], unknowns) or [unknowns]
    return {x: factored(readable(value)) for x, value in zip(unknowns, values, strict=True)}


def _no_formula(model: Model, reason: str) -> ValueError:
    return ValueError(
        f"epikit has no formula for the growth rate of {quote(model.name)}. {reason} "
        "ek.growth_rate(model) gives what can be known of its value."
    )

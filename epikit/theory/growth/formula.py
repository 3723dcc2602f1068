"""The growth rate as a formula: the threshold that a paper would print."""

import math

import sympy as sp

from epikit.core import Equations, Model
from epikit.core.formulas.algebra import TooLong, factored, fingerprint, multiplied_out, readable
from epikit.support import NoFormula, explained, quote
from epikit.theory.growth.closed_form import ClosedForm, closed_form
from epikit.theory.growth.doubts import doubt
from epikit.theory.growth.invasion import set_up
from epikit.theory.growth.linearisation import States, linearise, terms_by_state
from epikit.theory.growth.rate import NeedsSimulation, rates_by_group
from epikit.theory.rest.disease_free import settled
from epikit.theory.rest.formulas import Formulas, fixed_exponents, rest_formulas
from epikit.theory.rest.settling import NeverRests
from epikit.theory.seasons_and_regimes import mean_formula, varies

MAX_DRIVERS = 4


@explained
def growth_formula(model: Model) -> sp.Expr:
    """Return the growth rate as a formula in the parameters, and in `N` for a closed population.

    It holds for all values of the parameters, those now at zero included, at which the
    disease-free process settles. A mean over marks stays a mean: `model.evaluate` works it out.
    """
    invasion = set_up(model)
    if objection := doubt(invasion):
        raise _no_formula(model, objection)
    linear = invasion.system.equations
    fixed = fixed_exponents(model, linear.written_drift)
    rest, unsteady = _rest(model, linear, fixed)
    zero = frozenset(x for x, formula in rest.items() if formula == 0)
    try:
        groups = closed_form(linear, zero, unsteady).groups
        rates = {_rate(model, group, zero, unsteady, rest | fixed): None for group in groups}
    except TooLong:
        raise _no_formula(model, "It would be too long to read.") from None
    formula = sp.Max(*rates, evaluate=False)
    try:
        value = max(rates_by_group(invasion, request=None).values()).value
    except NeedsSimulation:
        value = math.nan
    size = max(abs(model.evaluate(term)) for rate in rates for term in sp.Add.make_args(rate))
    if not math.isclose(model.evaluate(formula), value, rel_tol=1e-6, abs_tol=1e-9 * size):
        reason = "The general formula disagrees with the computed rate at these parameters."
        raise _no_formula(model, reason)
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
    except NoFormula:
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
    unsteady: frozenset[sp.Symbol],
    rest: Formulas,
) -> sp.Expr:
    """Return the rate of one group of infected states that feed each other."""
    linear = linearise(model.equations, group)
    form, names = closed_form(linear, zero, unsteady), ", ".join(map(str, group))
    matrix, drivers = form.rate, form.drivers
    if len(group) > 1 and (matrix is None or varies(linear, matrix)):
        reason = (
            f"The infected states {names} feed each other, and noise, seasons or regimes keep "
            "changing their mix. Noise counts even if its intensity is now zero."
        )
        raise _no_formula(model, reason)
    if matrix is None or form.is_cyclic:
        reason = f"The rate of {names} needs the whole law of {', '.join(map(str, drivers))}."
        raise _no_formula(model, reason)
    if len(group) > 2:
        raise _no_formula(model, f"It is a root of a polynomial of degree {len(group)}.")
    resting = {x: formula for x, formula in rest.items() if x not in drivers}
    if len(group) == 2:
        a, b, c, d = map(factored, matrix.xreplace(resting))
        return readable((a + d + sp.sqrt((a - d) ** 2 + 4 * b * c)) / 2)
    rate = matrix[0].xreplace(resting)
    if drivers and not form.is_by_regime:
        shocks = linear.diffusion[[linear.states.index(x) for x in drivers], :]
        rate = _over_drivers(form, shocks, resting)
    rate = readable(mean_formula(model, rate))
    return min(rate, multiplied_out(rate), key=sp.count_ops)


def _over_drivers(form: ClosedForm, shocks: sp.Matrix, resting: Formulas) -> sp.Expr:
    """Return the mean of the rate over the long-run law of its drivers."""
    drivers, pull = form.drivers, form.pull.xreplace(resting)
    if len(drivers) > MAX_DRIVERS:
        raise TooLong
    means = _solved(form.drift.xreplace(resting), drivers)
    (rate,) = sp.Matrix(form.rate)
    if form.exponentials:
        pairs = {frozenset((i, j)): sp.Dummy() for i in range(pull.rows) for j in range(i + 1)}
        covariance = sp.Matrix(*pull.shape, lambda i, j: pairs[frozenset((i, j))])
        shocks = shocks.xreplace(means | resting)
        balance = pull * covariance + covariance * pull.T + shocks * shocks.T
        covariance = covariance.xreplace(_solved(balance, tuple(pairs.values())))
    for term, *gradient in form.exponentials:
        (variance,) = sp.Matrix([gradient]) * covariance * sp.Matrix(gradient)
        rate += sp.powsimp(term * sp.exp(factored(variance / 2))) - term
    return rate.xreplace(means | resting)


def _solved(conditions: sp.Matrix, unknowns: States) -> Formulas:
    """Return the solution of linear conditions, with their gaps left as the unknowns."""
    (values,) = sp.linsolve([*conditions], unknowns) or [unknowns]
    return {x: factored(readable(value)) for x, value in zip(unknowns, values, strict=True)}


def _no_formula(model: Model, reason: str) -> NoFormula:
    return NoFormula(
        f"epikit has no formula for the growth rate of {quote(model.name)}. {reason} "
        "ek.growth_rate(model) gives what can be known of its value."
    )

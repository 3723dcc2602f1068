"""Itô's formula for any function of a model's state and time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from epikit.core import MARK, REGIME, TIME, Model, checked_model, function_of
from epikit.core.formulas.algebra import factored, multiplied_out, readable
from epikit.core.formulas.parser import FUNCTIONS
from epikit.core.formulas.symbols import ByRegime
from epikit.core.marks import mean_over_marks
from epikit.core.shorthands import in_own_symbols, read_formula, vocabulary
from epikit.support import Refusal, UnknownName, explained, listed, quote
from epikit.support.inputs import NAME, normalise
from epikit.theory.positivity import probes

_CORNERS = (sp.Max, sp.Min, sp.Heaviside, sp.Abs, sp.sign, sp.Piecewise, sp.floor, sp.ceiling)


@dataclass(frozen=True, repr=False)
class Differential:
    """dV = drift dt + Σ diffusion[j] dB_j + Σ jumps[k] (dN_k − rate_k dt), for V = `function`.

    `drift` is the whole generator LV: `chain_rule` + `correction` + `jump_term`. `jumps[k]` is the
    change in V at an event of source k. `first` and `second` hold V's derivatives that are not 0.

    Under switching, `jump_term` also holds Σ q_ij (V(j) − V(i)) in each regime i, and dV gains dM:
    the changes in V at switches, less their expected sum.
    """

    model: Model
    function: sp.Expr
    drift: sp.Expr
    diffusion: tuple[sp.Expr, ...]
    jumps: tuple[sp.Expr, ...]
    chain_rule: sp.Expr
    correction: sp.Expr
    jump_term: sp.Expr
    first: dict[sp.Symbol, sp.Expr]
    second: dict[tuple[sp.Symbol, sp.Symbol], sp.Expr]

    def __repr__(self) -> str:
        terms = [f"({self.drift}) dt"]
        terms += [f"({g}) dB{j}" for j, g in enumerate(self.diffusion, 1) if g != 0]
        terms += [f"({jump}) dÑ{k}" for k, jump in enumerate(self.jumps, 1) if jump != 0]
        if switching_term(self.model, self.function) != 0:
            terms.append("dM")
        return f"d({self.function}) = {' + '.join(terms)}"

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        from epikit.views.typeset.ito import steps

        return {"text/markdown": steps(self)}


@explained
def ito(model: Model, function: str | sp.Expr, *, constants: Sequence[str] = ()) -> Differential:
    """Return the stochastic differential of `function`, such as "log(I)" or "exp(-t)*S".

    `constants` names the function's free constants, as in "S - c*log(S)"; they count as positive.
    The result holds for as long as the path stays where the function is defined.
    """
    equations, V = checked_model(model).equations, _read(model, function, constants)
    states = equations.own_states
    _check_smooth(model, V)
    advice = "Use a simpler function, or take the terms of a sum one at a time."
    first = {x: readable(slope, advice) for x in (TIME, *states) if (slope := V.diff(x)) != 0}
    second = {
        (x, y): bend
        for i, x in enumerate(states)
        for y in states[i:]
        if x in first and (bend := first[x].diff(y)) != 0
    }

    def along(push: sp.Matrix) -> sp.Expr:
        return sp.Add(*(first.get(x, 0) * g for x, g in zip(equations.states, push, strict=True)))

    def bending(push: sp.Matrix) -> sp.Expr:
        g = dict(zip(equations.states, push, strict=True))  # a mixed derivative counts twice
        return sp.Add(*(h * g[x] * g[y] / (2 if x == y else 1) for (x, y), h in second.items()))

    pushes = [
        equations.diffusion[:, j].applyfunc(sp.factor_terms) for j in range(equations.motions)
    ]
    chain_rule = _opened(first.get(TIME, 0) + along(equations.flow_drift), states)
    correction = sp.Add(*(_tidy(bending(push), states) for push in pushes))
    jumps, jump_term = [], switching_term(model, V)
    for k, source in enumerate(equations.own_jumps):
        landing = {x: x + source.sizes[i] for i, x in enumerate(states)}
        _check_landing(model, V, landing, k)
        changes = [_after_jump(part, landing) - part for part in sp.Add.make_args(V)]
        jumps.append(sp.Add(*(_tidy(change, states) for change in changes)))
        effect = jumps[-1] - (_tidy(along(source.sizes), states) if source.compensated else 0)
        mean = mean_over_marks(_tidy(effect, states), source.marks, k, keep=True)
        jump_term += source.rate * mean
    return Differential(
        model=model,
        function=V,
        drift=chain_rule + correction + jump_term,
        diffusion=tuple(_tidy(along(push), states) for push in pushes),
        jumps=tuple(jumps),
        chain_rule=chain_rule,
        correction=correction,
        jump_term=jump_term,
        first=first,
        second=second,
    )


def switching_term(model: Model, V: sp.Expr) -> sp.Expr:
    """Return Σ q_ij (V(j) − V(i)), summed over j, in each regime i."""
    if not model.equations.switched:
        return sp.S.Zero
    rates = model.equations.switching_rates.tolist()
    values = [V.xreplace({REGIME: sp.Integer(i)}) for i in range(len(rates))]
    terms = []
    for i, row in enumerate(rates):
        if values[i].has(sp.zoo, sp.nan):
            raise Refusal(f"{quote(V)} has no value in regime {i}. Use a function that has.")
        changes = (_tidy(value - values[i], model.equations.own_states) for value in values)
        terms.append(sum(rate * change for rate, change in zip(row, changes, strict=True)))
    return ByRegime(REGIME, -1, *terms)


def _read(model: Model, function: str | sp.Expr, constants: Sequence[str]) -> sp.Expr:
    names = vocabulary(model.equations)
    free = {x: sp.Symbol(x) for x in map(normalise, map(str, listed(constants, "constants")))}
    for name in free:
        if name in (*names, *FUNCTIONS, "ln", MARK.name) or not NAME.fullmatch(name):
            raise Refusal(
                f"{quote(name)} cannot be a free constant: it has a meaning already, or is not one "
                'name. List only new names, as in constants=["c1", "c2"].'
            )
    try:
        if isinstance(function, sp.Expr):
            return in_own_symbols(function, names | free)
        return read_formula(function, model.equations, free)
    except UnknownName as error:
        raise UnknownName(f"{error} If it is a free constant, list it in constants=.") from None


def _check_smooth(model: Model, V: sp.Expr) -> None:
    equations = model.equations
    signed = [x for x, ok in zip(equations.states, equations.non_negative, strict=True) if not ok]
    known = {x: sp.Dummy(positive=True) for x in V.free_symbols}
    known |= {x: sp.Dummy(real=True) for x in signed}
    for part in sp.preorder_traversal(V):
        # sqrt(X^2) is |X| in disguise.
        hidden = part.is_Pow and part.xreplace(known).has(sp.Abs) and (part.exp - 2).is_negative
        if (isinstance(part, _CORNERS) or hidden) and part.has(TIME, *equations.own_states):
            raise Refusal(
                f"{quote(V)} has a corner or a step in {part}, where it has no second derivative, "
                "so Itô's formula does not apply. Use a smooth function, such as a square or a log."
            )


def _check_landing(model: Model, V: sp.Expr, landing: dict[sp.Symbol, sp.Expr], k: int) -> None:
    """Raise if jump source `k` can take a point where V is defined to one where it is not."""
    source = model.equations.jumps[k]
    points = probes(model.equations, source.marks)
    symbols, arguments = (*points, *model.equations.parameters), (*points.values(), *model.values)
    free = tuple(V.free_symbols - set(symbols))
    symbols, arguments = (*symbols, *free), (*arguments, *[0.7] * len(free))  # no special value
    for part in V.atoms(sp.log, sp.Pow) if model.evaluate(source.rate) else ():
        inside, exponent = (part.args[0], sp.S.Zero) if isinstance(part, sp.log) else part.args
        landed = multiplied_out(inside.xreplace(landing))
        with np.errstate(all="ignore"):
            terms = (inside, landed, exponent)
            before, after, power = (function_of(symbols, e)(*arguments) for e in terms)
            needs_sign = isinstance(part, sp.log) | (power % 1 != 0)
        if np.any((before > 0) & ((needs_sign & (after < 0)) | ((power <= 0) & (after == 0)))):
            raise Refusal(
                f"A jump takes {inside} to {landed}, which can be zero or below, where {part} has "
                f"no value. Use jumps (and marks) that keep {inside} positive, or another function."
            )


def _after_jump(part: sp.Expr, landing: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Return `part` after a jump, with log(I + eps I) written log(I) + log(1 + eps)."""
    if not part.has(*landing) or part.is_Symbol:
        return part.xreplace(landing)
    if isinstance(part, sp.log) or (part.is_Pow and not part.exp.has(*landing)):
        ratio = factored(part.args[0].xreplace(landing) / part.args[0])
        if not ratio.has(*landing):
            return part * ratio**part.exp if part.is_Pow else part + sp.log(ratio)
    return part.func(*(_after_jump(argument, landing) for argument in part.args))


def _opened(expression: sp.Expr, states: tuple[sp.Symbol, ...]) -> sp.Expr:
    """Return `expression` multiplied out so that flows cancel, with each denominator whole."""
    wholes = {
        part: sp.Dummy()
        for part in expression.atoms(sp.Pow, sp.Function)
        if not (part.is_Pow and part.base.is_Symbol and part.exp.is_Number)
        and not isinstance(part, ByRegime)
    }
    back = {letter: part for part, letter in wholes.items()}
    groups: dict[sp.Expr, dict[sp.Expr, sp.Expr]] = {}
    for term in sp.Add.make_args(multiplied_out(expression.xreplace(wholes))):
        rest, whole = term.as_independent(*back, as_Add=False) if back else (term, sp.S.One)
        constant, varying = rest.as_independent(*states, as_Add=False)
        group = groups.setdefault(whole.xreplace(back), {})
        group[constant] = group.get(constant, 0) + varying
    total = sp.S.Zero
    for whole, group in groups.items():
        # mu S + mu I over S + I is just mu.
        cancels = {c for c, varying in group.items() if not (varying * whole).has(*states)}
        total += sp.Add(*(c * (group[c] * whole) for c in cancels))
        rest = multiplied_out(sp.Add(*(c * v for c, v in group.items() if c not in cancels)))
        total += whole * rest
    return total


def _tidy(expression: sp.Expr, states: tuple[sp.Symbol, ...]) -> sp.Expr:
    """Return the shortest of a few ways to write `expression`."""
    forms = [_opened(expression, states), expression]
    if sp.count_ops(expression) < 100:  # factoring a long sum is slow, and seldom helps
        forms.append(factored(expression))
    return min(forms, key=sp.count_ops)

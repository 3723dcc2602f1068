"""How a page finds R₀ and the growth rate: from a formula, by simulation, or not at all."""

import math
import warnings
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import sympy as sp

from epikit.core.model import Model, revised
from epikit.theory.growth import lyapunov
from epikit.theory.growth.formula import growth_formula
from epikit.theory.growth.invasion import Invasion
from epikit.theory.growth.linearisation import reduce
from epikit.theory.growth.rate import pace, rate_by_algebra
from epikit.theory.growth.step_control import LEGS
from epikit.theory.reproduction.next_generation import r0_formula
from epikit.theory.reproduction.signs import inflows
from epikit.theory.reproduction.varying import SHARE, thinned
from epikit.theory.rest.disease_free import settled
from epikit.theory.rest.formulas import rest_formulas
from epikit.views.explorer.readings import quick_r0
from epikit.views.page.javascript import Json, at_start, stepper
from epikit.views.page.valid_ranges import Ranges, sampled, trusted

Pace = tuple[float, float, float]  # as `pace` gives it
FEWEST_STEPS, MOST_STEPS = 10_000, 40_000  # a path


def r0_plan(model: Model, ranges: Ranges) -> Json:
    """Return the way to R₀. Without a formula, new infections are thinned until none grow."""

    def with_few_infections(model: Model) -> Model:
        params = {**model.params, SHARE.name: 1.0}
        return revised(model, equations=thinned(model.equations), params=params)

    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", UserWarning)
        try:
            quick_r0(model)
            try:
                plan = _by_formula(model, ranges, r0_formula(model), quick_r0)
            except ValueError:
                if model.equations.switched:
                    raise
                plan = _by_simulation(model, ranges, with_few_infections)
        except ValueError as error:
            return _no_way(error)
    note = next((str(w.message) for w in said if w.category is UserWarning), "")
    return plan | {"note": note, "inflows": _inflows(model)}


def _inflows(model: Model) -> Json:
    """Return the rates whose signs R₀ rests on. For a sign, any size of a compartment will do."""
    equations = model.equations
    empty = {x: sp.Max(x, 1e-9) for x in equations.compartments}
    checked = inflows(equations)
    return {
        "rates": at_start(model, (inflow.rate.xreplace(empty) for inflow in checked)),
        "signs": [{"infects": inflow.infects, "message": inflow.message} for inflow in checked],
    }


def growth_plan(model: Model, ranges: Ranges) -> Json:
    """Return the way to the growth rate."""

    def by_algebra(model: Model) -> float:
        growth = rate_by_algebra(model)
        if growth is None or growth.formal or (growth.value and growth.verdict == "undecided"):
            raise ValueError("Algebra gives no plain verdict.")
        return growth.value

    with suppress(ValueError):
        return _by_formula(model, ranges, growth_formula(model), by_algebra)
    try:
        return _by_simulation(model, ranges, lambda model: model)
    except ValueError as error:
        return _no_way(error)


def _no_way(error: ValueError) -> Json:
    return {"reason": f"At the starting values: {error}"}


def _by_formula(
    model: Model, ranges: Ranges, formula: sp.Expr, by_kit: Callable[[Model], float]
) -> Json:
    formula = model.expr(formula)
    # A value that is tiny beside its terms is rounding, and counts as zero.
    size = sum(sp.Max(term, -term, evaluate=False) for term in sp.Add.make_args(formula))

    def agrees(model: Model) -> bool:
        gap = abs(model.evaluate(formula) - by_kit(model))
        return gap <= 1e-7 * model.evaluate(size) < math.inf

    if not agrees(model):
        raise ValueError("Its formula does not hold.")
    return {"formula": at_start(model, [formula, size]), "trusted": trusted(model, ranges, agrees)}


def _by_simulation(model: Model, ranges: Ranges, changed: Callable[[Model], Model]) -> Json:
    """Return the linearised steps of the `changed` model, with a pace that suits the ranges."""
    first = Invasion(changed(model))
    equations, rest = first.model.equations, _rest(first)
    groups = reduce(first.linear, frozenset(), frozenset()).groups

    def pace_for(model: Model) -> Pace:
        parts = [Invasion(changed(model), None, group) for group in groups]
        for part in parts:
            if part.doubt:
                raise ValueError(part.doubt)
            if (part.tail_shape or 0) > 0.5:
                raise ValueError("Rare bursts decide the rate. ek.growth_rate says what it can.")
            starts = [part.model.evaluate(rest[x]) for x in part.linear.states]
            if not np.allclose(starts, part.start, rtol=1e-6, atol=0):
                raise ValueError("The disease-free state has no formula.")
        best, longest, horizons = zip(*map(pace, parts), strict=True)
        return min(best), min(longest), max(horizons)

    def suits(model: Model) -> bool:
        _, longest, needed = pace_for(model)
        # As from a user, a quarter of the horizon will do. Both numbers were rounded.
        return step <= 1.02 * longest and needed / 4 <= 1.02 * horizon

    is_random = bool(first.linear.motions or first.linear.jumps)
    most = MOST_STEPS * (1 if is_random else 4)
    step, horizon = _compromise(pace_for(model), sampled(model, ranges, pace_for), most)
    return {
        "systems": [_system(model, Invasion(first.model, None, group), rest) for group in groups],
        "dt": step,
        "horizon": horizon,
        "legs": LEGS.tolist(),
        "period": at_start(model, [equations.period if first.linear.uses_time else sp.S.Zero]),
        "trusted": trusted(model, ranges, suits),
    }


def _compromise(at_first: Pace, everywhere: list[Pace], most: int) -> tuple[float, float]:
    """Return one step and horizon for all the ranges, or else for a fair room around the start."""
    _, longest_at_first, needed_at_first = at_first
    spare = math.sqrt(most * longest_at_first / (needed_at_first / 4))
    if spare < 1:
        raise ValueError("Its time scales are too far apart for a page. Use ek.growth_rate.")
    (best, longest, _), needed = np.min(everywhere, axis=0), np.max(everywhere, axis=0)[2]
    step = min(max(best, needed / most), longest)
    step = max(step, min(needed / 4 / most, longest_at_first / spare))
    horizon = np.clip(needed, FEWEST_STEPS * step, most * step)
    return float(f"{step:.3g}"), float(f"{horizon:.3g}")


def _system(model: Model, part: Invasion, rest: dict[sp.Symbol, sp.Expr]) -> Json:
    linear, infected = part.linear, part.linear.infected
    system = lyapunov.with_tallies(linear)
    index = system.states.index
    starts = [sp.S.One if x in infected else rest.get(x, sp.S.Zero) for x in system.states]
    return stepper(model, system, lyapunov.renormalised_step) | {
        "start": at_start(model, starts),
        "infected": [*map(index, infected)],
        "people": [index(x) for x in linear.compartments if x not in infected],
        "hasLightTail": part.tail_shape is not None,  # a heavy one was refused
        "tally": index(lyapunov.LOG_GROWTH),
    }


def _rest(invasion: Invasion) -> dict[sp.Symbol, sp.Expr]:
    """Return where the disease-free process starts: as formulas, or failing those as numbers."""
    model, own = invasion.model, invasion.model.equations.own_states
    rest = {x: sp.Float(invasion.state[x.name]) for x in invasion.linear.states}
    with suppress(ValueError):
        wanted = {x for x in rest if x in own and x not in invasion.linear.infected}
        found = rest_formulas(model, settled(model, None, noise=True), wanted, {}, {})
        formulas = {x: model.expr(found[x]) for x in wanted}
        if all(math.isclose(model.evaluate(formulas[x]), rest[x], rel_tol=1e-6) for x in wanted):
            rest |= formulas
    return rest

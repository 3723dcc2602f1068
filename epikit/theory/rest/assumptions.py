"""What rest points and thresholds assume of a model, checked before they are given."""

import warnings
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from epikit.core import MARK, TIME, Equations, Model, checked_model, generic_point
from epikit.core.marks import numeric_mean
from epikit.support import Refusal, as_code, quote
from epikit.theory.rest.newton import Abs
from epikit.theory.seasons_and_regimes import phases, varies


def check_invasion(model: Model, *, noise: bool = True) -> None:
    """Raise unless one can ask whether a rare infection invades. `noise` looks at the noise too."""
    equations = checked_model(model).equations
    if not equations.infected:
        raise Refusal(
            f"{quote(model.name)} has no infected states, so it has no disease-free state and no "
            'threshold. Name them when you build it: infected=["I"].'
        )
    _check_time(model, noise=noise)
    if found := _first_import(model, noise=noise):
        check_carriers(model, noise=noise)
        raise Refusal(
            "With nobody infected, {} still changes by {}, which is not zero. ".format(*found)
            + "With imported infections there is no disease-free state and no threshold. Remove "
            "that term, or set its parameter to zero."
        )


def check_carriers(model: Model, *, noise: bool) -> None:
    """Raise if a state that is left out of `infected` can bring the infection back."""
    found = _first_import(model, noise=noise)
    if found and (carriers := _unlisted_carriers(model.equations)):
        everyone = [x for x in model.states if x in {*carriers, *model.infected}]
        raise Refusal(
            f"The infection can come back from {', '.join(sorted(carriers))}: with nobody in "
            f"{', '.join(model.infected)}, {found[0]} still changes by {found[1]}. "
            f"List every state that carries it: infected={as_code(everyone)}."
        )


def _first_import(model: Model, *, noise: bool) -> tuple[sp.Symbol, sp.Expr] | None:
    """Return an infected state that changes with nobody infected, and the term that moves it."""
    equations = model.equations
    places, terms = _imports(equations, noise)
    values = abs(
        phases(model).values(model, equations, terms, generic_point(len(model.states)))
    ).sum(axis=1)
    return next((place for place, value in zip(places, values, strict=True) if value != 0), None)


def _unlisted_carriers(equations: Equations) -> set[str]:
    """Return the states left out of `infected` that explain why infection seems to be imported."""
    states, infected = set(equations.states), set(equations.infected)
    drift = dict(zip(equations.states, equations.written_drift, strict=True))
    # The susceptible leave by meeting someone, at a rate that other states have a part in.
    susceptible = {f.source for f in equations.flows if f.rate.free_symbols & states - {f.source}}
    listed = set(infected)
    while left := [x for x in listed if drift[x].xreplace(dict.fromkeys(listed, sp.S.Zero)) != 0]:
        nobody = dict.fromkeys(listed, sp.S.Zero)
        # Those in a numerator can feed the infection; N in a denominator cannot.
        terms = [sp.numer(sp.together(drift[x].xreplace(nobody))) for x in left]
        if not (more := sp.Tuple(*terms).free_symbols & states - susceptible - listed):
            return set()
        listed |= more
    is_fed = any(drift[x].has(*infected) for x in listed - infected)
    return set(map(str, listed - infected)) if is_fed and listed != states else set()


def _check_time(model: Model, *, noise: bool) -> None:
    equations = model.equations
    uses_time = equations.uses_time if noise else equations.written_drift.has(TIME)
    if uses_time and equations.period is None:
        flows = [flow.text for flow in equations.flows if flow.rate.has(TIME)]
        raise Refusal(
            f"{quote(flows[0] if flows else model.name)} uses t. Thresholds need rates that hold "
            "still, or repeat. If they repeat, say after how long: ek.Model(…, period=365). If "
            "not, put a parameter in place of t, or simulate."
        )


def check_steady(model: Model) -> None:
    """Raise unless the flows are the same at all times, so that they can have rest points."""
    equations = checked_model(model).equations
    if varies(equations, equations.written_drift):
        is_timed = equations.written_drift.has(TIME)
        way = "Put a parameter in place of t" if is_timed else "Pass model.with_noise()"
        raise Refusal(
            f"The rates of {quote(model.name)} change with {'t' if is_timed else 'the regime'}, so "
            f"it has no rest points. {way}, with the values to hold still; or simulate."
        )


def warn_of_jumps(model: Model) -> None:
    """Warn the caller of a function that reads the flows alone, if jumps would shift the mean."""
    equations = model.equations
    for source in equations.jumps:
        if source.compensated or source.switch or not model.evaluate(source.rate):
            continue
        sizes = zip(model.states, source.sizes, strict=True)
        if moved := [name for name, size in sizes if _has_mean(size, source.marks, model)]:
            warnings.warn(
                "R₀ and the rest points leave out the uncompensated jumps, which shift the mean "
                f"of {', '.join(moved)}. ek.growth_rate counts them. For the flows alone, without "
                "this warning, pass model.with_noise().",
                stacklevel=4,
            )
            return


def _has_mean(size: sp.Expr, law: Any, model: Model) -> bool:
    """Return whether a jump's mean size may be other than zero."""
    equations = model.equations
    values = dict(zip(equations.parameters, model.values, strict=True)) | {TIME: np.e}
    for scale in (1e-3, 1, 1e9) if size != 0 else ():
        at = values | dict(
            zip(equations.states, scale * generic_point(len(model.states)), strict=True)
        )
        if not size.has(MARK):
            mean, spread = model.evaluate(size, {x.name: v for x, v in at.items()}), 0.0
        else:
            try:
                mean, spread = (numeric_mean(g, law, at) for g in (size, Abs(size)))
            except Refusal:
                return True
        if not abs(mean) <= 1e-9 * spread:
            return True
    return False


@lru_cache(maxsize=128)
def _imports(equations: Equations, noise: bool) -> tuple[list[Any], list[sp.Expr]]:
    """Return the terms that move an infected state when nobody is infected, and as numbers."""
    columns = [equations.written_drift]
    if noise:
        columns += [equations.diffusion[:, j] for j in range(equations.motions)]
        columns += [[source.rate * size for size in source.sizes] for source in equations.jumps]
    healthy = dict.fromkeys(equations.infected, sp.S.Zero)
    places = [
        (state, term)
        for column in columns
        for state, entry in zip(equations.states, column, strict=True)
        if state in healthy and (term := entry.xreplace(healthy)) != 0
    ]
    terms = [term.xreplace({MARK: sp.E, sp.zoo: sp.nan}) for _, term in places]
    return places, [sp.S.One if term.has(sp.nan) else term for term in terms]

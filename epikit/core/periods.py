"""Rates that follow the seasons: what `pi` means in them, and whether they repeat."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from epikit.core.equations import Equations, generic_point
from epikit.core.formulas.codegen import function_of
from epikit.core.formulas.symbols import MARK, REGIME, TIME
from epikit.support import Refusal, quote


def check_pi(equations: Equations, params: Mapping[str, float]) -> None:
    """Refuse a pi that looks like a parameter and is the constant, or the other way round."""
    terms = equations.terms
    waves = terms.atoms(sp.sin, sp.cos)
    if terms.xreplace({wave: sp.Dummy() for wave in waves}).has(sp.pi):
        raise Refusal(
            '"pi" stands outside sin and cos, where papers often mean a rate by it. Give its '
            'value in params: the rate, or "pi": 3.14159265359 for the constant.'
        )
    if sp.Tuple(*waves).has(sp.Symbol("pi")) and abs(params.get("pi", 0) - np.pi) > 0.01:
        raise Refusal(
            '"pi" is your own name, and also stands inside sin or cos. Write 3.14159265359 there '
            "for the constant, or give your own another name."
        )


def checked_period(equations: Equations, values: np.ndarray) -> float:
    """Return the period at these values of the parameters, if all the rates repeat with it."""

    def at(term: sp.Expr) -> float:
        others = generic_point(len(equations.states) + 1)
        symbols = (TIME, MARK, *equations.states, *equations.parameters)
        with np.errstate(all="ignore"):
            return float(function_of(symbols, term)(0.0, *others, *values))

    if not 0 < (period := at(equations.period)) < np.inf:
        raise Refusal(f"The period is {period:g}. Give a time above zero, as in period=365.")
    terms = equations.terms
    waves = [wave for wave in sp.ordered(terms.atoms(sp.sin, sp.cos)) if wave.has(TIME)]
    speeds = [wave.args[0].diff(TIME) for wave in waves]
    steady = [w for w, speed in zip(waves, speeds, strict=True) if not speed.has(TIME, REGIME)]
    for term in terms:
        if term.xreplace({wave: sp.Dummy() for wave in steady}).has(TIME):
            raise Refusal(
                f"{quote(term)} does not repeat. With period=, use t only inside sin or cos, as in "
                f"cos(2*pi*t/{period:g}); a closed season is step(cos(2*pi*t/{period:g}))."
            )
    turns = {wave: abs(at(wave.args[0].diff(TIME))) * period / (2 * np.pi) for wave in steady}
    # The square of a wave, say, repeats after half a turn.
    flips = {wave: -wave for wave, count in turns.items() if round(2 * count) % 2}
    for wave, count in turns.items():
        is_flipped = wave in flips and terms.xreplace(flips) != terms
        if abs(2 * count - round(2 * count)) > 1e-6 * count or is_flipped:
            raise Refusal(
                f"The rates do not repeat with period={period:g}: {wave} takes "
                f"{period / count:.9g}. Give a period that is a whole multiple of that. It may be "
                'a formula, as in period="2*pi/w".'
            )
    return period

"""Write a `Switching` into equations: the regime is a state, and each switch a jump of it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

import sympy as sp

from epikit.core.equations import Equations, JumpSource
from epikit.core.formulas.symbols import REGIME, ByRegime
from epikit.core.noise import Switching
from epikit.support import Refusal, one_of


def with_switching(
    equations: Equations, sources: Sequence[Switching], constant: Callable[..., sp.Expr]
) -> Equations:
    """Return the equations with values by regime, and a jump source for each possible switch.

    Each source fires at its own rate in every regime, and counts only in the one that it leaves.
    """
    source, *others = sources
    if others:
        raise Refusal("A model takes one Switching. List each combination as a regime of one.")
    pushes = (*equations.diffusion[-1, :], *(jump.sizes[-1] for jump in equations.jumps))
    if any(push != 0 for push in pushes):
        raise Refusal('Only Switching moves the regime. Take "regime" out of the other noise.')
    known, switched = [parameter.name for parameter in equations.parameters], {}
    for name, row in source.values.items():
        k = known.index(one_of(name, known, "a parameter of this model, so it cannot switch"))
        values = (constant(value, what=f"A value of {name}") for value in row)
        switched[equations.parameters[k]] = ByRegime(REGIME, k, *values)
    switches, regimes = [], range(len(source.rates))
    for i, j in product(regimes, regimes):
        if (rate := constant(source.rates[i][j], what="A switching rate")) != 0:
            move = ByRegime(REGIME, -1, *((j - i) * (now == i) for now in regimes))
            sizes = tuple(move if x == REGIME else sp.S.Zero for x in equations.states)
            switches.append(JumpSource(sizes, rate, None, compensated=False, switch=(i, j)))
    fixed = sp.Tuple(*switched.values(), *(jump.rate for jump in (*equations.jumps, *switches)))
    if twice := [*filter(fixed.has, switched)]:
        raise Refusal(
            f"{twice[0]} switches, so it cannot also be a regime's value or the rate of a jump or "
            "a switch. Give that a parameter of its own, or a number."
        )
    equations = equations.substituted(switched)
    return replace(equations, jumps=(*equations.jumps, *switches), switched=(*switched.items(),))

"""What is fitted to what, and which names may move."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd
import sympy as sp

from epikit.core import Model, numbers_of
from epikit.core.model import refuse_overridden
from epikit.fitting.predictor import Predictor
from epikit.support import Refusal, listed, one_of, reached


@dataclass(frozen=True)
class Problem:
    """The `guess` at each free name is to move until `predict` is nearest to the `table`."""

    model: Model
    table: pd.DataFrame
    predict: Predictor
    guess: dict[str, float]
    loss: str
    seed: int


def guesses(model: Model, free: Sequence[str]) -> dict[str, float]:
    known = numbers_of(model)
    names = [one_of(name, known, "a parameter or a state") for name in listed(free, "free")]
    if not names:
        raise Refusal('free= is empty. Name what to fit, as in free=["beta"].')
    refuse_overridden(model, names)
    for name in names:
        if known[name] == 0:
            setter = "with_params" if name in model.params else "with_initial"
            raise Refusal(
                f"{name} is 0, which gives the search no size to start from. Make a rough guess "
                f"first: model.{setter}({name}=1)."
            )
    return {name: known[name] for name in names}


def noise_only(model: Model) -> set[str]:
    """Return the parameters that the noise uses, and the ODE does not."""
    equations = model.equations
    symbols = equations.terms.free_symbols - equations.written_drift.free_symbols
    return {symbol.name for symbol in symbols & {*equations.parameters}}


def reaching(model: Model, predict: Predictor, *, with_noise: bool) -> set[str]:
    """Return the names that have a way to reach the counts."""
    equations, causes = model.equations, {}
    for i, x in enumerate(equations.states):
        terms = [equations.written_drift[i]]
        if with_noise:
            terms += equations.diffusion[i, :]
            terms += [sp.Tuple(s.rate, s.sizes[i]) for s in equations.jumps if s.sizes[i] != 0]
        causes[x] = sp.Tuple(*terms).free_symbols
    # A counter's noise is the observed flow's.
    return {symbol.name for symbol in reached([*predict.symbols, *equations.counters], causes)}


def check_used(model: Model, free: Iterable[str], predict: Predictor, *, with_noise: bool) -> None:
    """Refuse a free name that has no way to reach the counts."""
    used = reaching(model, predict, with_noise=with_noise)
    for name in free:
        if name not in used and not with_noise and name in noise_only(model):
            raise Refusal(
                f"fit follows the ODE, and the ODE has no noise. Only the noise uses {name}. To "
                'fit the noise too, pass particles=2000 and loss="poisson". Or take it out of '
                "free=."
            )
        if name not in used:
            raise Refusal(
                f"Neither what is observed, nor any rate that leads to it, uses {name}, so the "
                "counts say nothing about it. Take it out of free=."
            )

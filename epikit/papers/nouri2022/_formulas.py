"""The paper's bound on the slope of ln i, and its scheme."""

import math

import numpy as np

from epikit.core.formulas.codegen import function_of
from epikit.core.model import Model
from epikit.papers._scenarios import parameters_of
from epikit.papers.nouri2022._model import scenarios
from epikit.papers.nouri2022._printed import NOTATION, PRINTED
from epikit.solvers.sdeint_wrappers import StepFunction


def extinction_bound(model: Model) -> float:
    """Return 1/(2σ₅²) − (σ₂²/2 + γ + m), Theorem 4.3's bound on the slope of ln i.

    It is infinite when σ₅ = 0, where the theorem says nothing. The theorem claims extinction
    when it is negative and δ > 1. The scenario "counterexample" persists all the same.
    """
    p = _numbers(model)
    variance = p["sigma5"] ** 2
    if variance == 0:
        return math.inf
    return 1 / (2 * variance) - (p["sigma2"] ** 2 / 2 + p["gamma"] + p["m"])


def printed_scheme(model: Model) -> StepFunction:
    """Return the step of Section 5, read literally, for `simulate(model, method=...)`.

    Its right-hand sides are the increments of Euler–Maruyama. Add the old state to them, and
    the step is that of `method="euler"`, which is what the paper names. The parameters are fixed
    here: call again after `with_params`.
    """
    p = _numbers(model)
    values = {name: p[name] for name in scenarios["example1"].params}
    names = [*model.states, "Delta_t", *(f"Delta_B{j}" for j in range(1, 7)), *values]
    symbols = tuple(map(NOTATION.expr, names))
    lines = [
        function_of(symbols, NOTATION.expr(PRINTED["Section 5 scheme"][x])) for x in model.states
    ]

    def step(t: float, x: np.ndarray, dt: float, dW: np.ndarray) -> np.ndarray:
        # A model whose noise has been taken away has no increments.
        kicks = dW if len(dW) else np.zeros(6)
        return np.array([line(*x, dt, *kicks, *values.values()) for line in lines])

    return step


def _numbers(model: Model) -> dict[str, float]:
    return parameters_of(model, scenarios["example1"], "Nouri et al.")

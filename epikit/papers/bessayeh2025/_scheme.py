"""The scheme of section 6, as printed."""

import numpy as np

from epikit.core.model import Model
from epikit.papers.bessayeh2025._model import parameters
from epikit.solvers.sdeint_wrappers import StepFunction


def printed_scheme(model: Model) -> StepFunction:
    """Return the paper's step at this model's parameters, for `simulate(model, method=...)`.

    It adds Milstein's term to both S and E. In E the term should be subtracted, so the strong
    order is ½. The parameters are fixed here: call again after `with_params`.
    """
    p = parameters(model)
    d, sigma, xi = p["d"], p["sigma"], p["xi"]

    def printed(t: float, x: np.ndarray, dt: float, dW: np.ndarray) -> np.ndarray:
        S, E, I, A, R = x
        infectious = I + p["k"] * A
        infections = S * infectious * (p["beta"] * dt + sigma * dW[0])
        # The paper writes dW as √Δt·ε, so its (ε² − 1)Δt is dW² − Δt.
        milstein = sigma**2 / 2 * S * infectious**2 * (dW[0] ** 2 - dt)
        to_i, to_a = (1 - p["alpha"]) * p["w"] * E, p["alpha"] * p["w_a"] * E
        return np.array(
            [
                S + (p["Lambda"] - d * S) * dt - infections + milstein,
                E - (to_i + to_a + d * E) * dt + infections + milstein,
                I + (to_i - (p["lambda_i"] + d + p["mu"]) * I + xi * A) * dt,
                A + (to_a - (p["lambda_a"] + d + p["nu"] + xi) * A) * dt,
                R + (p["lambda_i"] * I + p["lambda_a"] * A - d * R) * dt,
            ]
        )

    return printed

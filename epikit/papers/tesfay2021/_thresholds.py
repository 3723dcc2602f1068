"""The paper's threshold ξ, and the long-run averages: as printed, and as the balances give them."""

import sympy as sp

from epikit.core.formulas.symbols import TIME
from epikit.core.marks import mean_over_marks
from epikit.core.model import Model, checked_model
from epikit.papers.tesfay2021._model import RATES, scenarios


def noise_drag(model: Model) -> float:
    """Return φ₂ = λ₂²/2 + ∫(ε₂ − ln(1 + ε₂))π(dy): what the noise takes from the growth of ln I.

    Any proportional white noise and compensated proportional jumps will do, with marks or without.
    """
    _rates(model)
    infected = model.expr("I")
    drag = sum(model.evaluate(sp.cancel(g / infected)) ** 2 / 2 for g in model.diffusion[1, :])
    for k, source in enumerate(model.equations.jumps):
        size = sp.cancel(source.sizes[1] / infected)
        if source.marks is None and model.evaluate(size) <= -1:
            raise ValueError(
                f"A jump of size {size} = {model.evaluate(size):g} leaves no infected to take the "
                "log of. Use a size above -1; -0.3 removes 30%."
            )
        gap = mean_over_marks(size - sp.log(1 + size), source.marks, k)
        drag += model.evaluate(source.rate * gap)
    return float(drag)


def stochastic_threshold(model: Model) -> float:
    """Return ξ = (βΛ/ν)/(γ + ν + φ₂). The disease dies out below one, and persists above it."""
    Lambda, beta, nu, _, gamma = _rates(model)
    return beta * Lambda / nu / (gamma + nu + noise_drag(model))


def printed_averages(model: Model) -> dict[str, float]:
    """Return the limits (28) to (30) of the time averages, as printed. They need ξ > 1.

    They do not add up to Λ/ν: see `exact_averages`.
    """
    xi = stochastic_threshold(model)
    if xi <= 1:
        raise ValueError(
            f'Theorem 4 needs ξ > 1, and "{model.name}" has ξ = {xi:.4g}. '
            "exact_averages covers both cases."
        )
    return printed_limits(model, xi)


def printed_limits(model: Model, xi: float) -> dict[str, float]:
    """Return (28) to (30) at a given ξ, such as one that the paper prints."""
    Lambda, _, nu, sigma, gamma = _rates(model)
    unit = Lambda / nu * (1 - 1 / xi) / (gamma + nu)
    return {"S": Lambda / nu - (gamma + nu + sigma) * unit, "I": (nu + sigma) * unit, "R": unit}


def exact_averages(model: Model) -> dict[str, float]:
    """Return the limits of the time averages of S, I and R, as derived in lesson 10.

    With ξ ≤ 1 they are the disease-free state.
    """
    Lambda, _, nu, sigma, gamma = _rates(model)
    susceptible = Lambda / nu / max(stochastic_threshold(model), 1)
    unit = (Lambda / nu - susceptible) / (gamma + nu + sigma)
    return {"S": susceptible, "I": (nu + sigma) * unit, "R": gamma * unit}


def _rates(model: Model) -> list[float]:
    """Return Λ, β, ν, σ and γ, and refuse a model with other equations than system (2)."""
    equations = checked_model(model).equations
    pushes = [*model.diffusion.T.tolist(), *(source.sizes for source in equations.jumps)]
    if model.drift != scenarios["figure2"].drift or any(
        sp.cancel(size / state).has(*equations.states, TIME)
        for push in pushes
        for size, state in zip(push, equations.states, strict=True)
    ):
        raise ValueError(
            f'"{model.name}" does not have the equations of Tesfay et al.: their flows, with '
            "proportional noise and compensated jumps. This formula is for those alone. Start "
            "from ek.papers.tesfay2021.scenarios, or use ek.growth_rate(model)."
        )
    for name in RATES:
        value = model.params[name]
        if value < 0 or (name == "nu" and value == 0):
            least = "above zero" if name == "nu" else "of zero or more"
            raise ValueError(f"{name} is {value:g}, but this formula needs a value {least}.")
    return [model.params[name] for name in RATES]

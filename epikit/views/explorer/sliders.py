"""Sliders for a model's numbers, with ranges and labels that follow from what each one does."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import ipywidgets as widgets
import numpy as np
import sympy as sp

from epikit.core import REGIME, Model, noise, numbers_of, numeric, revised
from epikit.core.formulas.symbols import ByRegime
from epikit.core.model import refuse_overridden
from epikit.support import Refusal, finite, one_of, positive
from epikit.views.explorer.controls import in_colab

Choice = Mapping[str, Sequence[float] | None] | Sequence[str] | None
TOOLTIP = "description_tooltip" if widgets.__version__.startswith("7.") else "tooltip"


def with_jump_parameters(model: Model) -> Model:
    """Give a name, and so a slider, to each jump rate or size that was written as a number."""
    params, labels, sources = dict(model.params), {}, []
    read = iter(enumerate(model.equations.own_jumps, start=1))
    for source in model.noise:
        if isinstance(source, noise.Jumps):
            j, jumps = next(read)
            suffix = str(j) if len(model.equations.own_jumps) > 1 else ""
            rate, scale = f"jump_rate{suffix}", f"jump_scale{suffix}"
            if jumps.rate.is_number and rate not in params:
                params[rate], labels[rate] = float(jumps.rate), rf"\mathrm{{rate{suffix}}}"
                source = replace(source, rate=rate)
            is_named = sp.Tuple(*jumps.sizes).has(*model.equations.parameters, ByRegime)
            if not is_named and scale not in params:
                params[scale], labels[scale] = 1.0, rf"\mathrm{{scale{suffix}}}"
                by_state = zip(model.states, jumps.sizes, strict=True)
                sizes = {name: sp.Symbol(scale) * size for name, size in by_state}
                source = replace(source, sizes=sizes)
        sources.append(source)
    if len(params) == len(model.params):
        return model
    return revised(model, params=params, labels=labels, noise=sources)


def make_sliders(model: Model, choice: Choice, *, counting: bool) -> dict[str, widgets.FloatSlider]:
    """Return a slider for each parameter or start chosen; by default, for every parameter."""
    if not isinstance(choice, Mapping):
        switched = dict(model.equations.switched)
        usual = [p.name for p in model.equations.parameters if p not in switched]
        names = [choice] if isinstance(choice, str) else usual if choice is None else choice
        choice = dict.fromkeys(names)
    refuse_overridden(model, choice)
    if model.equations.switched and REGIME.name in choice:
        raise Refusal("The regime has no slider. Set the first one in Switching(start=…).")
    numbers, sliders = numbers_of(model), {}
    for given, limits in choice.items():
        name = one_of(given, numbers, "a parameter or a state of this model")
        value, role = numbers[name], _role(model, name)
        if limits is None:
            low, high = (_short_of_negative(model, name, end) for end in _natural(value, role))
            step = 0.0
        else:
            low, high, step = _checked(name, limits)
        low, high = min(low, value), max(high, value)  # or the slider would move the model
        step = step or _step_through(value, low, high)
        start = name in model.initial
        sliders[name] = widgets.FloatSlider(
            value=value,
            min=low,
            max=high,
            step=math.ceil(step) if start and counting else step,
            description=f"{role} {_symbol(model, name, '(0)' if start else '')}".strip(),
            readout_format=".4",
            **{TOOLTIP: f"{name}(0)" if start else name},
        )
    return sliders


def _symbol(model: Model, name: str | sp.Symbol, suffix: str = "") -> str:
    """Return a name for a label: typeset, except in Colab, whose labels would show raw LaTeX."""
    return f"{name}{suffix}" if in_colab() else rf"\({model.latex(name)}{suffix}\)"


def _checked(name: str, limits: Any) -> tuple[float, float, float]:
    if not isinstance(limits, tuple | list) or len(limits) not in (2, 3):
        raise Refusal(f"The slider {name} has {limits!r}. Give (low, high) or (low, high, step).")
    low, high = (finite(end, f"An end of the slider {name}") for end in limits[:2])
    if low >= high:
        raise Refusal(f"The slider {name} runs from {low:g} to {high:g}. Put the lower end first.")
    return low, high, positive(limits[2], f"The step of {name}") if len(limits) == 3 else 0.0


def _natural(value: float, role: str) -> tuple[float, float]:
    if role == "jump size" and abs(value) < 0.9:  # a share: -1 would remove everyone
        return -0.9, 0.9
    reach = (4 if role.startswith("noise") else 2) * abs(value) or 1.0
    return -reach if value < 0 else 0.0, reach


def _short_of_negative(model: Model, name: str, end: float) -> float:
    """Return `end`, or the last value on the way to it at which no flow has turned negative."""
    equations = model.equations
    if name not in model.params or not equations.flows:
        return end
    rates_at = numeric(equations, tuple(flow.rate for flow in equations.flows))
    t = np.linspace(0, model.period or model.t_end, 721)
    trace = 1e-6 * max(map(abs, model.initial.values()))  # an empty compartment hides a sign
    people = [x.name for x in equations.compartments]
    state = [max(start, trace) if x in people else start for x, start in model.initial.items()]

    def negative(value: float) -> np.ndarray:
        values = np.array([*{**model.params, name: value}.values()])
        with np.errstate(all="ignore"):
            return np.array([np.min(rate) < 0 for rate in rates_at(t, state, values)])

    good, bad = model.params[name], end
    already = negative(good)
    if not (negative(bad) & ~already).any():
        return end
    for _ in range(50):
        middle = (good + bad) / 2
        good, bad = (good, middle) if (negative(middle) & ~already).any() else (middle, bad)
    return float(f"{good:.12g}")


def _step_through(value: float, low: float, high: float) -> float:
    """Return about a hundredth of the range: a step that lands on `value`, and round if it can be.

    The browser shows the nearest step, so any other would misreport the starting value.
    """
    rough = (high - low) / 100
    unit = 10.0 ** math.floor(math.log10(rough) + 1e-9)
    for step in (unit * factor for factor in (5, 2, 1, 0.5, 0.2, 0.1)):
        count = (value - low) / step
        if step <= rough * 1.001 and math.isclose(count, round(count), abs_tol=1e-6):
            return step
    return (value - low) / math.ceil((value - low) / rough)


def _role(model: Model, name: str) -> str:
    """Return a few words on what a number does, where the model makes that plain."""
    equations, symbol = model.equations, sp.Symbol(name)
    if name in model.initial:
        return "start"
    for parameter, by_regime in equations.switched:
        if regimes := [str(i) for i, value in enumerate(by_regime.args[2:]) if value == symbol]:
            return f"{_symbol(model, parameter)} in regime {', '.join(regimes)},"
    if switches := [s.switch for s in equations.jumps if s.switch and s.rate.has(symbol)]:
        return "regime {} → {},".format(*switches[0]) if len(switches) == 1 else "switching rate"
    if equations.written_drift.has(symbol):
        routes = {(flow.source, flow.target) for flow in equations.flows if flow.rate.has(symbol)}
        if len(routes) != 1:
            return "exits" if routes and all(target is None for _, target in routes) else ""
        start, end = (_symbol(model, place) if place else "" for place in routes.pop())
        if start and end:
            return f"{start} → {end},"
        return f"out of {start}," if start else f"into {end},"
    for source in model.noise:
        if isinstance(source, noise.OnParameter) and source.intensity == name:
            return f"noise on {_symbol(model, source.parameter)},"
    noisy = [x for i, x in enumerate(equations.states) if equations.diffusion[i, :].has(symbol)]
    if noisy:
        return f"noise on {_symbol(model, noisy[0])}," if len(noisy) == 1 else "noise"
    if any(source.rate.has(symbol) for source in equations.jumps):
        return "jump rate" if not name.startswith("jump_") else "jump"
    if any(size.has(symbol) for source in equations.jumps for size in source.sizes):
        return "jump size" if not name.startswith("jump_") else "jump"
    return ""

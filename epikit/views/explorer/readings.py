"""The numbers beside an explorer's picture: R₀, the growth rate, and any the user adds."""

import math
import warnings
from collections.abc import Callable, Mapping

import sympy as sp

from epikit.core import Model
from epikit.support import Refusal, quote
from epikit.theory.growth.rate import ROUGH, Growth, NeedsSimulation, growth_of
from epikit.theory.reproduction.next_generation import quick_r0

Readouts = Mapping[str, str | sp.Expr | Callable[[Model], float | str]]


def checked_readouts(model: Model, readouts: Readouts | None) -> Readouts:
    """Return the readouts with each formula in SymPy, or say which one cannot be read."""
    advice = 'readouts maps labels to formulas or functions of a Model, as in {"R": "beta/gamma"}.'
    if not isinstance(readouts or {}, Mapping):
        raise TypeError(advice)
    checked = dict(readouts or {})
    for label, readout in checked.items():
        if isinstance(readout, str | sp.Expr):
            try:
                checked[label] = model.expr(readout)
                model.evaluate(readout)
            except Refusal as error:
                raise Refusal(f"The readout {quote(label)} has no value. {error}") from None
        elif not callable(readout):
            raise TypeError(f"The readout {quote(label)} is {readout!r}, but {advice}")
    return checked


def find_growth(model: Model, *, simulate: bool) -> Growth | str | None:
    """Return the growth rate, or why there is none, or None if it needs a simulation."""
    try:
        return growth_of(model, None, ROUGH if simulate else None)
    except NeedsSimulation:
        return None
    except Refusal as error:
        return str(error)


def _value(model: Model, readout: str | sp.Expr | Callable[[Model], float | str]) -> float | str:
    if not isinstance(readout, str | sp.Expr):
        return readout(model)
    if math.isnan(value := model.evaluate(readout)):
        raise Refusal("A readout's formula has no value at these numbers.")
    return value


def thresholds(model: Model, extra: Readouts) -> list[tuple[str, str]]:
    """Return each reading's text, and a longer explanation where it has no value or warns."""
    readings = []
    for label, readout in {**({"R₀": quick_r0} if model.infected else {}), **extra}.items():
        try:
            # A warning in a widget's callback would appear nowhere.
            with warnings.catch_warnings(record=True) as said:
                warnings.simplefilter("always", UserWarning)
                value = _value(model, readout)
            text = f"{label}: {value}" if isinstance(value, str) else f"{label} = {value:.4g}"
            readings.append((text, " ".join(dict.fromkeys(str(w.message) for w in said))))
        except Exception as error:  # a user's function: its failure must not take the picture
            readings.append((f"{label}: no value", str(error)))
    return readings


def growth_reading(growth: Growth | str | None) -> tuple[str, str]:
    """Return the same pair for the growth rate."""
    if growth is None:
        return "growth rate: simulating…", ""
    if isinstance(growth, str):
        return "growth rate: no value", growth
    # The first line of an undecided rate's note is its reason, and the rest is for an expert.
    reason = growth.note.splitlines()[0] if growth.verdict == "undecided" else ""
    if math.isnan(growth.value):
        return "growth rate: undecided", reason
    if growth.formal and not reason:
        reason = '"Formal": an infected state can go negative, so this is the rate of its size.'
    return f"growth rate {growth.summary}", reason

"""Pair each count with the quantity in the model that it measures."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from epikit.core import Model, numeric, with_counters
from epikit.core.flows import is_flow
from epikit.solvers.ode.integrate import integrate
from epikit.support import Refusal, one_of, positive, quote

KINDS = ("prevalence", "incidence", "cumulative")


@dataclass(frozen=True)
class Predictor:
    """The ODE's counts: a formula's `level` on a day, or a `rate` added up since another.

    Both include the factor `scale`.
    """

    observe: str
    kind: str
    scale: sp.Expr
    level: sp.Expr = sp.S.Zero
    rate: sp.Expr = sp.S.Zero

    @property
    def symbols(self) -> set[sp.Basic]:
        return self.level.free_symbols | self.rate.free_symbols

    def __call__(self, model: Model, since: np.ndarray, day: np.ndarray) -> np.ndarray:
        """Return the counts, which are NaN where the ODE has no value."""
        return self.with_note(model, since, day)[0]

    def with_note(self, model: Model, since: np.ndarray, day: np.ndarray) -> tuple[np.ndarray, str]:
        """Return the counts, and what the solver has to say of them."""
        equations, times = model.equations, np.unique([0.0, *since, *day])
        # One more state counts everyone who has passed along the observed flow.
        slopes = (*equations.written_drift, self.rate)
        start = np.array([*model.initial.values(), 0.0])
        floor = 1e-11 * min(np.abs(start[start != 0]), default=1.0)
        path = integrate(model, slopes, start, times, floor=floor)
        now, before = (path.values[:, times.searchsorted(t)] for t in (day, since))
        with np.errstate(all="ignore"):
            (level,) = numeric(equations, (self.level,))(day, now, model.values)
            return level + (now[-1] - before[-1]), path.note


def predictor(model: Model, observe: str, kind: str, scale: float | str) -> Predictor:
    """Return what the counts are compared with."""
    kind = one_of(kind, KINDS, "a kind of count")
    factor = model.expr(scale) if isinstance(scale, str) else sp.Float(positive(scale, "scale"))
    if is_flow(observe) == (kind == "prevalence"):
        wanted = 'a state, such as "I"' if kind == "prevalence" else 'a flow, such as "S -> I"'
        raise Refusal(f'kind="{kind}" observes {wanted}, and {quote(observe)} is not one.')
    if kind == "prevalence":
        return Predictor(observe, kind, factor, level=factor * model.expr(observe))
    flows = with_counters(model, [observe]).equations.flows
    return Predictor(observe, kind, factor, rate=factor * sum(f.rate for f in flows if f.counter))

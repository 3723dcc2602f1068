"""R₀ counts people, so the flows into the infected states should not be negative."""

import warnings
from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from epikit.core import Equations, Flow, Model
from epikit.core.flows import Route
from epikit.support import Refusal, quote
from epikit.theory.seasons_and_regimes import phases
from epikit.theory.slopes import slope_at_zero

ROUNDING = 1e-12


class NegativeTransfer(UserWarning):
    """People pass between infected states at a negative rate."""


class Inflow(NamedTuple):
    """The `rate` for each case of one type along a route, and what to say if that is negative."""

    rate: sp.Expr
    infects: bool
    message: str


@lru_cache(maxsize=128)
def inflows(equations: Equations) -> list[Inflow]:
    """Return the rates into the infected states while cases are few, new infections first."""
    by_route: dict[Route, list[Flow]] = defaultdict(list)
    for flow in sorted(equations.flows, key=lambda flow: not flow.infects):
        if flow.target in equations.infected:
            by_route[flow.source, flow.target].append(flow)
    found = []
    for flows in by_route.values():
        total, infects = sum(flow.rate for flow in flows), flows[0].infects
        texts = " with ".join(quote(flow.text) for flow in flows)
        if infects:
            message = (
                f"The rate of new infections, {texts}, is negative while cases are few, so there "
                "is no R₀. A flow's rate takes no minus sign from dS/dt, and a share or a season's "
                "amplitude is at most 1."
            )
        else:
            message = (
                f"The rate of {texts} is negative. R₀ is what the usual formula gives, but no "
                "longer a count of cases."
            )
        slopes = (slope_at_zero(total, y, equations.infected) for y in equations.infected)
        found += [Inflow(slope, infects, message) for slope in slopes if slope != 0]
    return found


def check_signs(model: Model, state: Mapping[str, float]) -> None:
    """Refuse a negative rate of new infections at `state`, and warn of a negative transfer."""
    equations, point = model.equations, np.array([*state.values()])
    rates = (inflow.rate for inflow in inflows(equations))
    values = phases(model).values(model, equations, rates, point)
    for inflow, in_each_phase in zip(inflows(equations), values, strict=True):
        if in_each_phase.min() < -ROUNDING * abs(values).max():
            if inflow.infects:
                raise Refusal(inflow.message)
            warnings.warn(inflow.message, NegativeTransfer, stacklevel=5)

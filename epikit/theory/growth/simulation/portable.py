"""A growth rate's simulation, laid out for a solver that has one try and no SymPy: a page's."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import sympy as sp

from epikit.core import Equations, Model
from epikit.support import NoFormula, Refusal
from epikit.theory.growth.closed_form import closed_form
from epikit.theory.growth.doubts import doubt, tail_shape
from epikit.theory.growth.invasion import set_up
from epikit.theory.growth.simulation import lyapunov
from epikit.theory.growth.simulation.step_control import LEGS
from epikit.theory.growth.simulation.time_scales import HORIZON, STEP, starting_points, time_scales
from epikit.theory.rest.disease_free import settled
from epikit.theory.rest.formulas import rest_formulas
from epikit.theory.rest.settling import NeverRests


class Pace(NamedTuple):
    best_step: float
    longest_step: float
    horizon: float


class Group(NamedTuple):
    """One group's `equations` with their tallies, and formulas for where each state `starts`."""

    equations: Equations
    starts: list[sp.Expr]
    has_light_tail: bool


class Portable:
    """A model's linear systems. `scheme` steps each through `legs`, and adds to its `tally`."""

    scheme, legs, tally = staticmethod(lyapunov.renormalised_step), LEGS, lyapunov.LOG_GROWTH

    def __init__(self, model: Model) -> None:
        system = set_up(model).system
        self.model, self.linear = model, system.equations
        self.infected = closed_form(self.linear, frozenset(), frozenset()).groups
        # The disease-free process starts from formulas, or failing those from numbers.
        self.rest = rest = {x: sp.Float(system.state[x.name]) for x in self.linear.states}
        with suppress(NoFormula, NeverRests):
            own = {x for x in rest if x in model.equations.own_states} - {*self.linear.infected}
            found = rest_formulas(model, settled(model, None, noise=True), own, {}, {})
            formulas = {x: model.expr(found[x]) for x in own}
            if all(math.isclose(model.evaluate(formulas[x]), rest[x], rel_tol=1e-6) for x in own):
                rest |= formulas

    def groups(self) -> Iterator[Group]:
        for infected in self.infected:
            invasion = set_up(self.model, None, infected)
            equations = lyapunov.with_tallies(invasion.system.equations)
            starts = self.rest | dict.fromkeys(infected, sp.S.One)
            is_light = tail_shape(invasion) is not None  # `pace` refuses a heavy one
            yield Group(equations, [starts.get(x, sp.S.Zero) for x in equations.states], is_light)

    def pace(self, model: Model) -> Pace:
        """Return what the model needs with other numbers, or refuse if one try will not do."""
        scales = []
        for infected in self.infected:
            invasion = set_up(model, None, infected)
            if objection := doubt(invasion):
                raise Refusal(objection)
            if (tail_shape(invasion) or 0) > 0.5:
                raise Refusal("Rare bursts decide the rate. ek.growth_rate says what it can.")
            starts = [model.evaluate(self.rest[x]) for x in invasion.system.equations.states]
            if not np.allclose(starts, invasion.system.start, rtol=1e-6, atol=0):
                raise NoFormula("The disease-free state has no formula.")
            if len(points := starting_points(invasion)) > 1:
                raise Refusal("The disease-free process has several states to settle in.")
            scales.append(time_scales(invasion, points, paths=32))
        fastest, uninfected, slowest = np.max(scales, axis=0)
        return Pace(STEP / fastest, STEP / max(uninfected, fastest / 8), HORIZON * slowest)

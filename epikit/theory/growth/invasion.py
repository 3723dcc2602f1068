"""Set the problem up: check the model, linearise it, and let the uninfected states settle."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from epikit.core import REGIME, Equations, Model, checked_model, generic_point
from epikit.support import Refusal
from epikit.theory.growth.closed_form import ClosedForm, closed_form
from epikit.theory.growth.linearisation import LinearSystem, States, is_stable, linearise
from epikit.theory.rest.assumptions import check_invasion
from epikit.theory.rest.disease_free import At, settled
from epikit.theory.rest.settling import NeverRests
from epikit.theory.seasons_and_regimes import varies


@dataclass(frozen=True, order=True)
class Estimate:
    """A rate with its error, how it was found, and any `reason` why it settles nothing."""

    value: float
    stderr: float
    note: str
    reason: str = ""
    evidence: str = "simulation"


@dataclass(frozen=True, eq=False)
class Invasion:
    """A rare infection among the uninfected: its linear `system`, and any closed `form`."""

    system: LinearSystem
    form: ClosedForm
    at: At
    held: list[str]  # the states that `at` holds where the flows would not leave them

    @cached_property
    def drivers(self) -> list[int]:
        """Where the moving states that the infected feel stand in the system."""
        return [*map(self.system.equations.states.index, self.form.drivers)]

    @cached_property
    def pull(self) -> np.ndarray:
        """The Jacobian of the drivers' drift, averaged over the seasons and regimes."""
        return self.system.mean(self.form.pull).reshape(self.form.pull.shape)


def set_up(model: Model, at: At = None, group: States = ()) -> Invasion:
    """Return the invasion by a `group` of the infected states, by default all of them."""
    # 1. Check that the question makes sense.
    if checked_model(model).equations.demographic:
        raise Refusal(
            "Demographic noise has no growth rate: √I outweighs I when the infected are few, "
            'so chance decides. Count the outbreaks of method="gillespie", or pass '
            "model.with_noise() for the rate without it."
        )
    check_invasion(model)

    # 2. Linearise in the infected states.
    linear = linearise(model.equations, group or model.equations.infected)

    # 3. Let the flows settle, from their `origin`. They may never do so, and a state given in at=
    # may be no rest point either.
    try:
        rest = settled(model, at, noise=True)
        state, origin, is_at_rest = rest.state, rest.start | rest.given, at is None
    except NeverRests as never:
        state, origin, is_at_rest = never.start, never.start, False
    system = _checked_system(model, linear, state)
    # Noise that does not vanish at rest keeps a state moving. So may noise that does.
    unsteady = system.uninfected(system.has_noise(system.start))
    if kept_away := _kept_from_rest(system, origin):
        system = _checked_system(model, linear, origin)
        unsteady |= kept_away | _drifting(system)

    # 4. Look for a closed form. Away from rest, the states that drift are unsteady too.
    zero = _zeros(system)
    form = closed_form(linear, zero, unsteady)
    if is_at_rest:
        return Invasion(system, form, at, held=[])
    with_drift = closed_form(linear, zero, unsteady | _drifting(system))
    if at and form.rate is not None:  # as in R₀, the state is taken as it is given
        held = [x.name for x in with_drift.drivers if x not in form.drivers]
        return Invasion(system, form, at, held)
    return Invasion(system, with_drift, at, held=[])


def _checked_system(model: Model, linear: Equations, state: Mapping[str, float]) -> LinearSystem:
    system = LinearSystem(model, linear, state)
    if not (np.isfinite(system.slopes).all() and np.isfinite(system.terms).all()):
        raise Refusal(
            "The rates have no value or no slope at the disease-free state. Look for a power "
            "below one of an infected state, or set another state with at=."
        )
    jump_sizes = np.diagonal(system.slopes[:, 1 + linear.motions :], axis1=2, axis2=3)
    if (jump_sizes <= -1).any():
        raise Refusal(
            "A jump can take an infected state to zero or below, where it has no logarithm and "
            "so no growth rate. Keep the sizes above -1 times the state."
        )
    return system


def _zeros(system: LinearSystem) -> frozenset[sp.Symbol]:
    """Return the parameters and the states that are zero. Regime 0 is no such zero."""
    linear = system.equations
    symbols, values = (*linear.parameters, *linear.states), (*system.model.values, *system.start)
    zero = frozenset(x for x, value in zip(symbols, values, strict=True) if value == 0)
    return zero - {REGIME} if linear.switched else zero


def _drifting(system: LinearSystem) -> frozenset[sp.Symbol]:
    """Return the uninfected states that the flows move from the start, beyond rounding."""
    drift, slopes = system.terms[:, 0], system.jacobian(system.equations.written_drift)
    return system.uninfected(abs(drift) > 1e-8 * abs(slopes) @ abs(system.start))


def _kept_from_rest(system: LinearSystem, origin: Mapping[str, float]) -> frozenset[sp.Symbol]:
    """Return the states whose noise vanishes at rest, if it may keep them from getting there.

    Under dX = −X dt + 2X dB every path tends to 0, but with two such states coupled, noise can
    make their rest unstable. The process must then be followed from its `origin`.
    """
    linear, start = system.equations, system.start
    elsewhere = start + generic_point(len(start))
    vanishes = system.has_noise(elsewhere) & ~system.has_noise(start) & ~system.infected
    states = system.uninfected(vanishes)
    if not states or np.allclose([origin[x.name] for x in linear.states], start, 1e-12, 0):
        return frozenset()
    # A compartment has one sign, so it empties if its mean does.
    if states <= set(linear.compartments) and not start[vanishes].any():
        pull = system.jacobian(linear.drift)[np.ix_(vanishes, vanishes)]
        is_steady = not varies(linear, linear.drift[np.flatnonzero(vanishes).tolist(), :])
        if np.isfinite(pull).all() and is_stable(pull) and (is_steady or len(states) == 1):
            return frozenset()
    return states

"""Where the simulated paths begin, and the fastest and the slowest change that they will meet."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from epikit.core import REGIME, TIME, Equations, numeric, revised
from epikit.theory.growth.invasion import Invasion
from epikit.theory.growth.linearisation import NIL, LinearSystem
from epikit.theory.rest.equilibria import equilibria

STEP = 0.25  # of the fastest time scale
HORIZON = 40  # of the slowest; a quarter of that is accepted from a user


class TimeScales(NamedTuple):
    """A step must resolve the uninfected states. The infected need that only for accuracy."""

    fastest_rate: float
    fastest_uninfected_rate: float
    slowest_time: float


def starting_points(invasion: Invasion) -> np.ndarray:
    """Return the start, and any other stable point of the drivers: paths begin at them all.

    Were the noise too weak to carry a path between them, that shows as paths that differ.
    """
    system, form, linear = invasion.system, invasion.form, invasion.system.equations
    start = np.where(system.infected, 1.0, system.start)
    if not form.pull.has(*form.drivers):
        return start[None]
    drivers = sp.diag(*(int(x in form.drivers) for x in linear.states))
    flows = replace(linear, infected=(), jumps=(), written_drift=drivers * linear.written_drift)
    # Any one phase will do: these are only places to start from.
    first_regime = {REGIME: sp.S(int(start[-1]))} if system.regime.any() else {}
    flows = flows.substituted({TIME: sp.S.Zero} | first_regime)
    initial = {x.name: value for x, value in zip(linear.states, start, strict=True)}
    table = equilibria(revised(system.model, equations=flows, initial=initial))
    others = table.loc[table["stability"] == "stable", [*initial]].to_numpy()
    return np.vstack([start, *(x for x in others if not np.allclose(x, start, 1e-4))])


def time_scales(invasion: Invasion, points: np.ndarray, paths: int) -> TimeScales:
    """Return the time scales of so many `paths`, which begin at these `points`."""
    system, linear, table = invasion.system, invasion.system.equations, invasion.system.phases
    jump_rates = [rate for source in linear.jumps if (rate := system.model.evaluate(source.rate))]

    # The fastest: of the uninfected states, of noise, jumps and seasons, or of the infected.
    in_phases = points[0][:, None].repeat(len(table.t), axis=1)
    in_phases[system.regime] = table.regime
    local = [*local_rates(system, points.T, 0.0), *local_rates(system, in_phases, table.t)]
    uninfected = max(*local, sum(jump_rates), table.speed)
    fastest = max(uninfected, abs(np.linalg.eigvals(system.slopes[:, 0])).max()) or 1.0

    # The slowest. The mix of the infected settles as its second mode fades, or as noise mixes it.
    modes = np.linalg.eigvals(np.tensordot(table.weights, system.slopes[:, 0], 1))
    variance = (system.slopes[:, 1 : 1 + linear.motions] ** 2).sum(axis=(1, 2, 3)) @ table.weights
    gaps = np.sort(abs(modes - modes[modes.real.argmax()]))[1:2]
    rates = [max(gap, variance / 100) for gap in gaps]
    if np.isfinite(invasion.pull).all():  # the drivers forget their start, or else go round
        pulls = np.linalg.eigvals(invasion.pull)
        rates += [*np.where(abs(pulls.real) > NIL * abs(pulls), abs(pulls.real), abs(pulls))]
    rates = [rate for rate in rates if rate > 1e3 * NIL * fastest]
    # Rare jumps need be common only over all the paths together.
    rates += [rate * min(paths / 10, HORIZON / 4) for rate in jump_rates]
    if system.regime.any():
        rates += [*table.fading[:1]]
    if linear.uses_time and (period := system.model.period):
        rates.append(1 / period)
    return TimeScales(fastest, uninfected, 1 / min(rates, default=fastest))


def local_rates(system: LinearSystem, states: np.ndarray, t: np.ndarray | float) -> np.ndarray:
    """Return, for each column of `states`, the fastest change that a step must resolve."""
    linear, count = system.equations, int((~system.infected).sum())
    means = map(system.model.evaluate, linear.constants[len(linear.parameters) :])
    with np.errstate(all="ignore"):
        values = numeric(linear, _stiffness(linear))(t, states, [*system.model.values, *means])
    table = np.array(np.broadcast_arrays(states[0], *values)[1:])
    table = np.where(np.isfinite(table), table, 0)  # at a corner, such as √X at zero
    pulls = np.linalg.eigvals(table[: count**2].T.reshape(len(states[0]), count, count))
    return np.maximum(abs(pulls).max(axis=1, initial=0), table[count**2 :].max(axis=0))


@lru_cache(maxsize=64)
def _stiffness(linear: Equations) -> tuple[sp.Expr, ...]:
    """Return the Jacobian of the uninfected states' drift, then each state's speed by its noise."""
    others = [x for x in linear.states if x not in linear.infected]
    drift = dict(zip(linear.states, linear.drift_between_jumps, strict=True))
    noise = [
        sum(g.diff(y) ** 2 for g in row for y in (linear.infected if x in linear.infected else [x]))
        for x, row in zip(linear.states, linear.diffusion.tolist(), strict=True)
    ]
    return (*(drift[x].diff(y) for x in others for y in others), *map(sp.S, noise))

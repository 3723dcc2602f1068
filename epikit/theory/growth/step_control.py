"""Choose a simulated growth rate's horizon and step, and change them until its checks pass."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import sympy as sp

from epikit.core.equations import Equations
from epikit.core.formulas.codegen import numeric
from epikit.core.formulas.symbols import REGIME, TIME
from epikit.core.model import revised
from epikit.solvers.ensemble import usable_cores
from epikit.solvers.randomness import Randomness
from epikit.solvers.schemes import clashing_pair
from epikit.support.progress import Progress
from epikit.theory.growth import lyapunov
from epikit.theory.growth.batches import Batches
from epikit.theory.growth.invasion import NIL, Estimate, Invasion, no_number
from epikit.theory.rest.equilibria import equilibria

STEP = 0.25  # of the fastest time scale
HORIZON = 40  # of the slowest; a quarter of that is accepted from a user
# The ends of a run's legs, uneven so that no cycle keeps time with them. Two are burn-in.
LEGS = np.array([0, 0.1, 0.2, 0.2913, 0.3987, 0.4951, 0.6, 0.7071, 0.8011, 0.9069, 1])


@dataclass(frozen=True)
class Request:
    """What was asked for. A path takes about `steps`, and `most` over all attempts.

    A request that `insists` tries again for a rate that is too close to zero to have a sign.
    """

    seed: int
    paths: int
    t_end: float | None = None
    dt: float | None = None
    steps: int = 30_000
    most: int = 400_000
    quiet: bool = False
    insists: bool = True


@dataclass(frozen=True)
class _Outcome:
    """An attempt's result, and the factors by which another should be `finer` and `longer`."""

    estimate: Estimate
    finer: float = 1
    longer: float = 1


def estimate(invasion: Invasion, request: Request) -> Estimate:
    """Return the rate by simulation, or the reason why no number can be trusted."""
    if not (invasion.linear.motions or invasion.linear.jumps):  # all paths are alike
        request = replace(request, paths=2, steps=16 * request.steps, most=16 * request.most)
    run = _Simulation(invasion, request)
    needed, budget = HORIZON * run.slowest, float(request.most)
    longest = STEP / (run.fastest_outside or run.fastest)
    # The infected states' own rates need no short step, but cost less accuracy with one.
    step = request.dt or max(STEP / run.fastest, min(longest / 4, 10 * needed / request.steps))
    if request.t_end and not request.dt:
        step = min(step, max(STEP / run.fastest, request.t_end / request.steps))
    found = no_number(
        f"The time scales run from {1 / run.fastest:.2g} to {run.slowest:.2g}, too far apart to "
        "simulate in reasonable time.",
        f"To wait for it, pass t_end={needed:.2g}: {needed / longest:.1g} steps or more a path.",
    )
    while True:
        horizon = request.t_end or max(needed, min(request.steps, budget) * step)
        if not request.dt:
            step = max(step, min(longest, horizon / budget))
        is_ordered = request.t_end and budget == request.most
        if horizon / step > 1.01 * budget and not is_ordered:
            return found
        outcome = run.attempt(step, horizon)
        budget -= max(horizon / step, request.steps)
        # A retry that fails its checks discredits the shorter or coarser runs before it.
        if not outcome.estimate.stderr >= found.stderr:
            found = outcome.estimate
        if outcome.finer > 1 and not request.dt:
            longest = step = step / outcome.finer
        elif outcome.longer > 1 and not request.t_end:
            needed = horizon * outcome.longer
        else:
            return outcome.estimate
        if invasion.doubt or budget <= 0:  # after a doubt, no number would give a verdict
            return found


class _Simulation:
    """A linear system ready to run, with its time scales: speeds are per unit time."""

    def __init__(self, invasion: Invasion, request: Request) -> None:
        self.invasion, self.request, linear = invasion, request, invasion.linear
        equations = lyapunov.with_tallies(linear)
        start = dict.fromkeys((x.name for x in equations.states), 0.0)
        self.system = revised(invasion.model, equations=equations, initial=start)
        points = self._resting_points()
        self.starts = np.zeros((request.paths, len(start)))
        self.starts[:, : len(linear.states)] = np.resize(points, (request.paths, points.shape[1]))

        jumps = [rate for s in linear.jumps if (rate := self.system.evaluate(s.rate))]
        table, self.period = invasion.phases, linear.uses_time and invasion.model.period
        in_phases = points[0][:, None].repeat(len(table.t), axis=1)
        in_phases[invasion.outside] = table.regime
        self.fastest_outside = max(
            *self._speeds(points.T, 0.0), *self._speeds(in_phases, table.t), sum(jumps), table.speed
        )
        quickest = abs(np.linalg.eigvals(invasion.slopes[:, 0])).max()
        self.fastest = max(self.fastest_outside, quickest) or 1.0
        own = np.linalg.eigvals(np.tensordot(table.weights, invasion.slopes[:, 0], 1))
        # The mix of the infected settles as the second mode fades, or as their noise stirs it.
        noise = (invasion.slopes[:, 1 : 1 + linear.motions] ** 2).sum(axis=(1, 2, 3))
        stirring = noise @ table.weights / 100
        gaps = np.sort(abs(own - own[own.real.argmax()]))[1:2]
        pulls = np.linalg.eigvals(invasion.pull) if np.isfinite(invasion.pull).all() else own[:0]
        speeds = [
            *(max(gap, stirring) for gap in gaps),
            *np.where(abs(pulls.real) > NIL * abs(pulls), abs(pulls.real), abs(pulls)),
        ]
        speeds = [speed for speed in speeds if speed > 1e3 * NIL * self.fastest]
        # Rare jumps need be common only over all the paths together.
        speeds += [rate * min(request.paths / 10, HORIZON / 4) for rate in jumps]
        speeds += [
            *table.fading[: int(invasion.outside.any())],
            *([1 / self.period] if self.period else []),
        ]
        self.slowest = 1 / min(speeds, default=self.fastest)

    def _resting_points(self) -> np.ndarray:
        """Return the start, and any other stable point of the drivers: paths begin at them all.

        Were the noise too weak to carry a path between them, that shows as paths that differ.
        """
        invasion, reduction = self.invasion, self.invasion.reduction
        start = np.where(invasion.infected, 1.0, invasion.start)
        if not reduction.pull.has(*reduction.drivers):
            return start[None]
        linear, names = invasion.linear, [x.name for x in invasion.linear.states]
        drivers = sp.diag(*(int(x in reduction.drivers) for x in linear.states))
        flows = replace(linear, infected=(), jumps=(), written_drift=drivers * linear.written_drift)
        initial = dict(zip(names, start, strict=True))
        # Any one phase will do: these are only places to start from.
        first = {REGIME: sp.S(int(start[-1]))} if invasion.outside.any() else {}
        flows = flows.substituted({TIME: sp.S.Zero} | first)
        table = equilibria(revised(invasion.model, equations=flows, initial=initial))
        others = table.loc[table["stability"] == "stable", names].to_numpy()
        return np.vstack([start, *(x for x in others if not np.allclose(x, start, 1e-4))])

    def _speeds(self, states: np.ndarray, t: np.ndarray | float) -> np.ndarray:
        """Return, for each column of `states`, the fastest change that a step must resolve."""
        linear, count = self.invasion.linear, int((~self.invasion.infected).sum())
        with np.errstate(all="ignore"):
            values = numeric(linear, _stiffness(linear))(t, states, self.system.constants)
        table = np.array(np.broadcast_arrays(states[0], *values)[1:])
        table = np.where(np.isfinite(table), table, 0)  # at a corner, such as √X at zero
        pulls = np.linalg.eigvals(table[: count**2].T.reshape(len(states[0]), count, count))
        return np.maximum(abs(pulls).max(axis=1, initial=0), table[count**2 :].max(axis=0))

    def attempt(self, step: float, horizon: float) -> _Outcome:
        """Run at half of `step`, and check that against `step` on a quarter of the same paths."""
        request, motions = self.request, self.system.equations.motions
        steps = np.round(max(20, math.ceil(horizon / step)) * LEGS)
        if self.period:  # whole periods, whose seasons cancel
            periods = np.round(max(10, math.ceil(horizon / self.period)) * LEGS)
            steps = np.round(periods * max(self.period / step, 2))
        times, checked = step * steps, max(2, request.paths // 4)
        threads, work = 1 if request.quiet else usable_cores(), 2 * request.paths + checked
        trials = []
        with Progress(work * steps[-1], "Growth rate", show=not request.quiet) as progress:
            for starts, length, finer in (
                (self.starts, step / 2, 1),
                (self.starts[:checked], step, 2),
            ):
                noise = Randomness(request.seed, motions, finer=finer)
                trials.append(
                    lyapunov.follow(self.system, starts, times, length, noise, progress, threads)
                )
                if fault := self._fault(trials[-1], step, times):
                    return fault

        lengths = np.diff(times[2:])
        fine, coarse = (
            np.diff(trial.tallies[:, 2:], axis=1) / lengths[:, None] for trial in trials
        )
        batches = Batches(fine, lengths, self.invasion.tail_shape)
        change = abs(np.average(fine[0, :, :checked] - coarse[0], 0, lengths).mean())
        # Doubling the step multiplies the bias by four if the noise commutes and the step is short
        # beside every rate, and else by two.
        is_second_order = step * self.fastest < 2 * STEP
        is_second_order &= not clashing_pair(self.invasion.linear, frozenset())
        step_error = change / 3 if is_second_order else change
        note = (
            f"{request.paths} linearised paths to t = {times[-1]:.4g}, the first {LEGS[2]:.0%} "
            f"left out, at dt = {step / 2:.3g}. Sampling error {batches.sampling:.1e}; twice the "
            f"step moves the rate by {change:.1e}."
        )
        return self._judged(batches, step_error, times[-1], note)

    def _fault(self, trial: lyapunov.Trial, step: float, times: np.ndarray) -> _Outcome | None:
        advice = f"To test whether the step is at fault, pass dt={step / 4:.2g}."
        if trial.negative and self.invasion.doubt:
            return _Outcome(no_number("", "Simulated paths did, so no number is given."))
        if trial.blew_up or trial.negative:
            fault = "blew up or lost its value" if trial.blew_up else "went below zero"
            reason = f"The simulation of a rare infection {fault}, at steps of {step:.2g}."
            return _Outcome(no_number(reason, advice), finer=4)
        states = trial.states.reshape(len(trial.states), -1)
        visited = np.quantile(self._speeds(states, times.repeat(trial.states.shape[2])), 0.99)
        if visited * step > 6 * STEP:
            reason = f"The process visits states that change within {1 / visited:.2g}, too fast "
            reason += f"for steps of {step:.2g}."
            advice = f"Pass dt={2 * STEP / visited:.2g}."
            return _Outcome(no_number(reason, advice), finer=visited * step / (2 * STEP))
        return None

    def _judged(self, batches: Batches, step_error: float, horizon: float, note: str) -> _Outcome:
        value, rough = batches.value, f"{note} The mean so far is {batches.value:+.2g}"
        if batches.remembers or horizon < HORIZON / 4 * self.slowest:
            reason = f"The process has not forgotten its start by t = {horizon:.3g}."
            longer = max(4 * horizon, HORIZON * self.slowest)
            advice = f"{rough}. To go on, pass t_end={longer:.2g}."
            return _Outcome(no_number(reason, advice), longer=4)
        if math.isinf(batches.unseen):
            reason = "Rare bursts decide the rate: its tail is too heavy for a simulation."
            return _Outcome(no_number(reason, f"{rough}, and may be far off."))
        if batches.unseen > batches.sampling / 3:
            note += f" Its tail is heavy: bursts not yet seen may add {batches.unseen:.1e}."
        if batches.unsettled > batches.sampling + 1e-9 * abs(value):
            note += f" It was still changing, by {batches.unsettled:.1e}: raise t_end."
        slow_error = math.hypot(batches.sampling, batches.unsettled, batches.unseen)
        found = Estimate(value, math.hypot(slow_error, step_error), note)
        if not self.request.insists:
            return _Outcome(found)
        # An error is worth another attempt once it is a fair part of the rate.
        if step_error > max(slow_error, abs(value) / 10):
            return _Outcome(found, finer=4)
        is_close = max(10 * batches.unsettled, 3 * found.stderr) > abs(value)
        return _Outcome(found, longer=4 if is_close else 1)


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

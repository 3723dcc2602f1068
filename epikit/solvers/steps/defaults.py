"""The step and the saved times that a run gets where its user gave none, from the model's rates."""

import math
from collections.abc import Iterator

import numpy as np

from epikit.core import Model
from epikit.solvers.ode.breakpoints import TooBusy, breakpoints, timed_steps
from epikit.solvers.steps.error_estimate import OdePath, largest_error, ode_paths
from epikit.solvers.steps.grid import USUAL_STEP, Grid, resolution
from epikit.support import Refusal, quote

ACCURACY = 0.01  # of the path without noise, as a share of how far each state moves
TOO_COARSE = 0.05  # the same, for a note on a step that the user gave
RATE_STEP = 0.1  # the fastest rate, times dt
NOISE_STEP = 0.04  # σ² dt, at which it takes five standard deviations to cross zero
PULSE_STEPS = 50  # between two switches of the rates
FIRST_ORDER = ("euler", "milstein", "positive", "sdeint.itoEuler")  # without noise


def round_steps(longest: float) -> Iterator[float]:
    """Yield steps such as 0.05, 0.02 and 0.01, from `longest` down."""
    for power in range(math.floor(math.log10(longest) + 1e-9), -300, -1):
        steps = (float(f"{digit}e{power}") for digit in (5, 2, 1))
        yield from (step for step in steps if step <= longest * (1 + 1e-9))


def default_step(model: Model, t_end: float, method: str = "euler", *, slack: float = 1) -> float:
    """Return a round step that follows the path without noise to 1%, times `slack`.

    It is 0.01 if that will do. It is longer only in a long run, with ten times the room.
    """
    paths = ode_paths(model, t_end, None)
    errors = [path.errors(method) for path in paths]
    pace = max(max(p.fastest_rate / RATE_STEP, p.noise_rate / NOISE_STEP) for p in paths)
    pace = max(pace, PULSE_STEPS / _shortest_pulse(model, t_end))

    def follows(dt: float) -> bool:
        worst = max(largest_error(path, e, dt) for path, e in zip(paths, errors, strict=True))
        return dt * pace <= slack * (1 + 1e-6) and worst <= slack * ACCURACY

    for dt in round_steps(max(min(USUAL_STEP, t_end / 100), t_end / 100_000)):
        if follows(10 * dt if dt > USUAL_STEP else dt) or dt < 1e-15 * t_end:
            break
    return dt


def unaffordable(model: Model, t_end: float, dt: float, work: float, advice: str) -> Refusal:
    return Refusal(
        f"To follow the rates of {quote(model.name)} until t = {t_end:g} takes dt={dt:g}, and so "
        f"{work:.1e} steps in all, which is too many to start unasked. {advice} Any dt= that you "
        "give is used."
    )


def coarse_step(model: Model, t_end: float, dt: float, method: str) -> list[str]:
    """Return a note if a step that the user gave is too long for the model's rates."""
    paths = ode_paths(model, t_end, dt)
    fastest = max(path.fastest_rate for path in paths)
    if dt * fastest > 1:
        harm = f"it is longer than the shortest time scale, {1 / fastest:.2g}"
    elif method not in FIRST_ORDER:
        return []
    elif (
        worst := max(largest_error(path, path.errors(method), dt) for path in paths)
    ) > TOO_COARSE:
        size = f"about {worst:.0%}" if worst < 0.5 else "half or more"
        harm = f"even without noise it puts a state off by {size} of its range"
    else:
        return []
    needed = default_step(model, t_end, method)
    return [f"dt={dt:g} is too coarse for these rates: {harm}. Use dt={needed:g}."]


def coarse_times(model: Model, grid: Grid) -> list[str]:
    """Return a note if a path that takes no fixed steps is saved too seldom, at a user's `dt`."""
    times, paths = grid.saved_times, ode_paths(model, grid.t_end, grid.dt)
    if len(with_detail(times, paths, grid.dt / 2, 0.2)) == len(times):
        return []
    return [f"dt={grid.dt:g} is too coarse to show this path. Give a shorter dt, or none."]


def short_pulses(model: Model, t_end: float, dt: float) -> list[str]:
    """Return a note if a step in t switches, and one switches again, within one step of `dt`."""
    try:
        begins, lengths = _pulses(model, t_end, dt)
    except TooBusy as error:
        return [str(error)]
    if not (is_short := lengths < dt * (1 - 1e-6)).any():
        return []
    return [
        f"The rates switch at t = {begins[is_short][0]:g} and again within one step of "
        f"dt={dt:g}, so what lies between is missed or stretched. Use "
        f"dt={lengths.min() / 10:.1g} or less."
    ]


def _pulses(model: Model, t_end: float, dt: float) -> tuple[np.ndarray, np.ndarray]:
    """Return when each stretch between two switches of the rates begins, and its length."""
    equations = model.equations
    steps = timed_steps((*equations.written_drift, *equations.diffusion), equations.states)
    switches = breakpoints(model, tuple(steps), 0.0, t_end, dt).switches
    lengths = np.diff(switches)
    is_real = lengths > 1e-12 * switches[1:]
    return switches[:-1][is_real], lengths[is_real]


def _shortest_pulse(model: Model, t_end: float) -> float:
    return _pulses(model, t_end, resolution(t_end))[1].min(initial=math.inf)


def with_detail(
    times: np.ndarray, paths: list[OdePath], shortest: float, accuracy: float
) -> np.ndarray:
    """Return `times`, with gaps halved until straight lines between them follow the `paths`.

    Chance or a slider brings a wave early or late, so one that needs more times gets them all
    around it. No gap is halved below `shortest`.
    """
    for path in paths:
        t, x = _with_midpoints(path)
        for stretch in (1, 0.8, 1.25, 1.6):
            finer = _halved(times, stretch * t, x / path.scale / accuracy, shortest)
            if stretch == 1 and len(finer) == len(times):
                break
            times = finer
    return times


def _with_midpoints(path: OdePath) -> tuple[np.ndarray, np.ndarray]:
    """Return the path with a point between each two, from the cubic through their slopes."""
    h, after = np.diff(path.t), np.arange(1, len(path.t))
    middles = (path.x[:, 1:] + path.x[:, :-1]) / 2 - h * np.diff(path.slopes) / 8
    return np.insert(path.t, after, path.t[1:] - h / 2), np.insert(path.x, after, middles, axis=1)


def _halved(times: np.ndarray, t: np.ndarray, x: np.ndarray, shortest: float) -> np.ndarray:
    """Return `times`, with gaps halved until no line is further than 1 from a row of `x`."""
    inside = t < times[times <= t[-1]][-1]
    while True:
        lines = np.array([np.interp(t, times, np.interp(times, t, state)) for state in x])
        is_off = inside & (abs(lines - x) > 1).any(axis=0)
        gaps = np.unique(times.searchsorted(t[is_off], side="right"))
        gaps = gaps[times[gaps] - times[gaps - 1] > shortest]
        if not len(gaps):
            return times
        times = np.insert(times, gaps, (times[gaps] + times[gaps - 1]) / 2)

"""The methods that run as Python: sdeint's solvers, and a learner's own step function."""

import inspect
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from epikit.core import MARK, TIME, Model, function_of, numeric
from epikit.core.model import coefficients
from epikit.solvers import schemes
from epikit.solvers.ensemble import Ensemble, Job
from epikit.solvers.jumps import Jump, solve_with_jumps
from epikit.solvers.randomness import LEVY_AREAS, Events, Randomness
from epikit.solvers.steps.grid import Block
from epikit.support import Refusal

StepFunction = Callable[[float, np.ndarray, float, np.ndarray], np.ndarray]
# A stretch takes (times, x, dW) through equal steps without a jump. `x` is paths × states,
# `dW` paths × steps × motions, and the result, after each step, steps × paths × states.
Stretch = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def sdeint_jobs(name: str, model: Model, ensemble: Ensemble, randomness: Randomness) -> list[Job]:
    """Return jobs that run one of sdeint's solvers, a path each."""
    import sdeint

    equations = model.equations
    drift = equations.drift_between_jumps
    f, G = coefficients(model, drift - equations.ito_correction if "strat" in name else drift)
    # Wiktorsson's Lévy areas have the right variance; sdeint's default ones fall 11% short.
    areas = {"itoSRI2": ("I", sdeint.Iwik), "stratSRS2": ("J", sdeint.Jwik)}.get(name)
    size = max(1, min(1000, 2_000_000 // max(equations.motions, 1) ** 4)) if areas else 1000

    def job(path: int) -> Job:
        rng = randomness.generator(path, LEVY_AREAS, ensemble.grid)

        def stretch(times: np.ndarray, x: np.ndarray, dW: np.ndarray) -> np.ndarray:
            noise = {"dW": dW[0] if equations.motions else np.zeros((len(times) - 1, 1))}
            if areas:
                noise[areas[0]] = areas[1](noise["dW"], times[1] - times[0], generator=rng)[1]
            return getattr(sdeint, name)(f, G, x[0], times, generator=rng, **noise)[1:, None]

        yield from _job(model, stretch, range(path, path + 1), size, ensemble, randomness)

    return [job(path) for path in range(len(ensemble.x))]


def own_step_jobs(
    step: StepFunction, model: Model, ensemble: Ensemble, randomness: Randomness
) -> list[Job]:
    """Return a job that runs `step(t, x, dt, dW)` on all paths at once."""
    try:
        inspect.signature(step).bind("t", "x", "dt", "dW")
    except TypeError:
        raise TypeError("A step function takes four arguments: def step(t, x, dt, dW).") from None

    def stretch(times: np.ndarray, x: np.ndarray, dW: np.ndarray) -> np.ndarray:
        trail = np.empty((len(times) - 1, *x.shape))
        for k, (t, t_next) in enumerate(pairwise(times.tolist())):
            blown_up = ~np.isfinite(x).all(axis=1)
            result = step(t, x.T.copy(), t_next - t, dW[:, k].T.copy())
            trail[k] = _checked_result(result, x.T.shape).T
            trail[k, blown_up] = np.nan
            if model.equations.switched and (abs(trail[k, :, -1] - x[:, -1]) > 0).any():
                raise Refusal(
                    "Your step(t, x, dt, dW) changed the regime, x[-1]. Return that row as it "
                    "came: the kit makes the switches between your steps."
                )
            x = trail[k]
        return trail

    paths = range(len(ensemble.x))
    size = max(1, min(1000, 1_000_000 // (ensemble.x.size + len(paths) * model.equations.motions)))
    return [_job(model, stretch, paths, size, ensemble, randomness)]


def euler_step(model: Model) -> StepFunction:
    """Return Euler's scheme as a step function, for a model without jumps."""
    equations, (stage,) = model.equations, schemes.euler(model.equations).stages
    inputs = (*equations.parameters, schemes.dt, *schemes.increments(equations.motions))
    assert isinstance(stage, dict)
    step = numeric(replace(equations, parameters=inputs), tuple(stage.values()))
    return lambda t, x, dt, dW: np.array(step(t, x, [*model.values, dt, *dW]))


def _checked_result(result: object, shape: tuple[int, ...]) -> np.ndarray:
    try:
        array = np.array(result, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.shape != shape and not (shape[0] == 1 and array.shape == shape[1:]):
        found = f"shape {array.shape}" if isinstance(result, np.ndarray) else type(result).__name__
        raise Refusal(
            f"Your step(t, x, dt, dW) returned {found}. It must return the new state, shaped "
            f"like x: (states, paths) = {shape}."
        )
    return array.reshape(shape)


def _job(
    model: Model,
    stretch: Stretch,
    paths: range,
    size: int,
    ensemble: Ensemble,
    randomness: Randomness,
) -> Job:
    grid, events = ensemble.grid, ensemble.events
    symbols = (TIME, MARK, *model.equations.states, *model.equations.parameters)
    sizes = [[function_of(symbols, s) for s in source.sizes] for source in model.equations.jumps]
    rows, next_event = np.array(paths), {path: events.starts[path] for path in paths if sizes}

    def settled(which: np.ndarray, trail: np.ndarray) -> np.ndarray:
        ensemble.negative[which] |= (trail < 0).any(axis=0)
        clipped = (trail < 0) & ensemble.clip & np.isfinite(trail)
        ensemble.added[which] -= np.where(clipped, trail, 0).sum(axis=0)
        return np.where(clipped, 0, trail)

    def step(path: int, t: float, x: np.ndarray, dt: float, dB: np.ndarray) -> np.ndarray:
        trail = stretch(np.array([t, t + dt]), x[None], dB[None, None])
        return settled(np.array([path]), trail)[0, 0]

    def leap(path: int, jump: Jump, x: np.ndarray) -> np.ndarray:
        change = [size(jump.time, jump.mark, *x, *model.values) for size in sizes[jump.source]]
        return settled(np.array([path]), (x + change)[None, None])[0, 0]

    for block, dW in randomness.increments(paths, grid, size):
        due = _jumps_due(block, events, next_event)
        # Plain stretches end at a step with a jump, and at every step if values are clipped.
        every_step = range(len(block.slots)) if ensemble.clip.any() else ()
        cuts = sorted({0, len(block.slots), *due, *(k + 1 for k in due), *every_step})
        for a, b in pairwise(cuts):
            times, jumping = block.times[a : b + 1], due.get(a, {})
            trail = np.empty((b - a, len(paths), ensemble.x.shape[1]))
            no_jump = np.ones(len(paths), dtype=bool)
            for path, jumps in jumping.items():
                row = path - paths.start
                scheme = partial(step, path), partial(leap, path)
                no_jump[row] = False
                trail[:, row] = solve_with_jumps(
                    *scheme, ensemble.x[path], times, dW[row, a:b], jumps
                )[1:]
            if no_jump.any():
                moved = stretch(times, ensemble.x[rows[no_jump]], dW[no_jump, a:b])
                trail[:, no_jump] = settled(rows[no_jump], moved)
            ensemble.x[rows] = trail[-1]
            slots = block.slots[a:b]
            kept = trail[slots >= 0].transpose(2, 0, 1)
            ensemble.saved[:, slots[slots >= 0], paths.start : paths.stop] = kept
        yield len(paths) * len(block.slots)


def _jumps_due(
    block: Block, events: Events, next_event: dict[int, int]
) -> dict[int, dict[int, list[Jump]]]:
    """Return the jumps within a block, by step and then by path, and move past them."""
    due: dict[int, dict[int, list[Jump]]] = defaultdict(lambda: defaultdict(list))
    for path in next_event:
        while (row := events.table[next_event[path]])[0] <= block.times[-1]:
            step = max(int(block.times.searchsorted(row[0])) - 1, 0)
            due[step][path].append(Jump(row[0], int(row[1]), row[2], row[3:]))
            next_event[path] += 1
    return due

"""The particle filter's step. Large counts are so precise that a path off by 1% is far off."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from epikit.core import Model, numeric
from epikit.fitting.particles.filter import Filter, Pass
from epikit.solvers.steps.defaults import FIRST_ORDER, unaffordable
from epikit.solvers.steps.error_estimate import ode_paths

STEP_ERROR = 0.5  # units of log-likelihood
COARSER = 4


def settled_filter(
    setup: Filter, model: Model, particles: int, most_work: float, run: Callable[[Filter], Pass]
) -> tuple[Filter, Pass]:
    """Shorten the step until the log-likelihood is within a unit of its limit, or refuse.

    The values at the three shortest steps tried give a parabola in dt, whose value at 0 is the
    limit: Richardson's extrapolation. Its weights tell how much of the gap may be by chance.
    """
    last, values = float(setup.table["day"].iloc[-1]), dict[float, float]()
    most_work /= 1 if setup.method.compiled else 100
    while True:
        if (work := particles * last / setup.dt) > most_work:
            fewer = int(particles * most_work / work / 2)
            advice = f"pass particles={fewer}, or " if fewer >= 100 else ""
            raise unaffordable(
                model, last, setup.dt, work,
                f"So the kit cannot tell the log-likelihood. To go on, {advice}use a shorter "
                "series; or, if the noise is slight, leave it out with model.with_noise().",
            )  # fmt: skip
        found = run(setup)
        if found.has_collapsed or not last:  # it has no error bar, and says so
            return setup, found
        values[setup.dt] = found.value
        for factor in (COARSER, COARSER**2)[: 3 - min(len(values), 3)]:
            values[factor * setup.dt] = run(replace(setup, dt=factor * setup.dt)).value
        steps = np.sort([*values])[:3] / setup.dt
        weights = np.linalg.inv(np.vander(steps))
        with np.errstate(invalid="ignore"):
            bend, slope, limit = weights @ [values[dt] for dt in sorted(values)[:3]]
        error = 2 * found.stderr * math.hypot(*(weights[-1] - [1, 0, 0]))
        if abs(limit - found.value) <= STEP_ERROR + error:
            return setup, found
        shares = 0.8 ** np.arange(5, 16)
        enough = shares[abs(slope) * shares + abs(bend) * shares**2 < STEP_ERROR]
        share = enough.max(initial=shares[-1]) if np.isfinite(limit) else 1 / COARSER
        setup = replace(setup, dt=float(f"{share * setup.dt:.1g}"))


@np.errstate(all="ignore")
def coarse_filter(setup: Filter, model: Model, found: Pass, k: float) -> list[str]:
    """Return a note if a step that the user gave moves the forecasts by more than their scatter."""
    since, day = setup.table[["since", "day"]].to_numpy()[: len(found.forecast)].T
    if setup.method.name not in FIRST_ORDER or not day[-1]:
        return []
    path, equations = ode_paths(model, day[-1], setup.dt)[0], model.equations
    counted = setup.predictor.scale * sum(equations.counters)
    quantities = numeric(equations, (setup.predictor.level, counted))

    def expected(x: np.ndarray) -> np.ndarray:
        level, total = (
            np.broadcast_to(q, path.t.shape) for q in quantities(path.t, x, model.values)
        )
        return np.interp(day, path.t, level + total) - np.interp(since, path.t, total)

    shift = expected(path.x + setup.dt * path.errors(setup.method.name)) - expected(path.x)
    means, spreads = np.mean(found.forecast, axis=1), np.var(found.forecast, axis=1)
    loss = np.nansum(shift**2 / (1 + abs(means) + means**2 / k + spreads)) / 2
    if not 1 < loss < np.inf:
        return []
    return [
        f"dt={setup.dt:g} is too coarse for counts as precise as these: it moves the "
        f"log-likelihood by {float(f'{loss:.1g}'):g} units or so. Use "
        f"dt={setup.dt / math.sqrt(loss) / 3:.1g}, or give no dt, here or in the model."
    ]

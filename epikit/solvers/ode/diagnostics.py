"""Why the ODE solver stopped, and whether underflow spoiled what it found."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy
import sympy as sp

from epikit.core import Model, numeric

REGROWTH = 1e10  # a lost state that grows less than this is still too small to matter
_STANDARD_OUTPUT = threading.Lock()


class Stop(NamedTuple):
    """The solver's last point, and whether it only ran out of steps."""

    t: float
    x: np.ndarray
    was_moving: bool


@contextmanager
def silenced_solver() -> Iterator[None]:
    """Before SciPy 1.17, LSODA prints pages of its own, past sys.stdout. Our notes say it all."""
    if np.lib.NumpyVersion(scipy.__version__) >= "1.17.0":
        yield
        return
    with _STANDARD_OUTPUT, Path(os.devnull).open("wb") as nowhere:
        kept = os.dup(1)
        try:
            os.dup2(nowhere.fileno(), 1)
            yield
        finally:
            os.dup2(kept, 1)
            os.close(kept)


def why_stopped(model: Model, slopes: tuple[sp.Expr, ...], stop: Stop) -> str:
    """Return the note for a solver that got no further than `stop`."""
    equations, (t, x, was_moving) = model.equations, stop
    since = f"after t = {t:.4g}, and is NaN from then on"
    nudges = np.diag(1e-4 * abs(x) + 1e-10 * abs(x).max())
    around = x[:, None] + np.hstack([nudges, -nudges])
    for step in sp.ordered(sp.Tuple(*slopes).atoms(sp.Heaviside)):
        if np.ptp(numeric(equations, (step,))(t, around, model.values)[0]) > 0:
            return (
                f"The ODE is caught on the switch step({step.args[0]}) {since}: its solver cannot "
                'pass, as when each side pushes the state back to the other. Use method="euler", '
                "or write a ramp of some small width w in place of step(x): min(1, max(0, x/w))."
            )
    if was_moving:
        return f"The ODE swings too fast for so long a run {since}. Shorten t_end."
    return (
        f"The ODE blew up or lost its value {since}. Its equations run away there, or leave the "
        "range of a root, log or division, whatever dt is. Check the rates, or end the run earlier."
    )


def underflow(
    model: Model,
    slopes: tuple[sp.Expr, ...],
    t: np.ndarray,
    x: np.ndarray,
    rounding: np.ndarray,
) -> str:
    """Return a note if a state sank below `rounding` and would later grow back from there.

    When it comes back then depends on how low it went, which the solver does not know.
    """
    is_lost = (abs(x) < rounding) & np.logical_or.accumulate(abs(x) > rounding, axis=1)
    if not is_lost.any():
        return ""
    slope = numeric(model.equations, slopes)

    def slopes_at(states: np.ndarray) -> np.ndarray:
        return np.array(np.broadcast_arrays(t, *slope(t, states, model.values))[1:])

    # A state that something else feeds soon forgets how low it was.
    for _ in x:
        is_lost &= slopes_at(np.where(is_lost, 0, x)) == 0
    is_lost = np.logical_or.accumulate(is_lost, axis=1)
    is_fed = is_lost & (slopes_at(np.where(is_lost, 0, x)) != 0)
    is_lost &= ~np.logical_or.accumulate(is_fed, axis=1)
    matters = np.minimum(REGROWTH * rounding, 1e-6 * np.nanmax(abs(x)))
    returns = (is_lost & (abs(x) > np.maximum(matters, 10 * rounding))).any(axis=1)

    # A state that fell to exactly zero never returns, so ask whether a trace of it would grow.
    rows = np.flatnonzero(is_lost.any(axis=1))
    when = np.flatnonzero(is_lost[rows].all(axis=0) & np.isfinite(x).all(axis=0))
    if len(rows) and len(when) > 1 and not returns.any():
        traces = 1e-100 * np.eye(len(x))[rows, :, None]
        columns = [slopes_at(np.where(is_lost, trace, x))[rows][:, when] for trace in traces]
        jacobians = np.nan_to_num(1e100 * np.transpose(columns), posinf=0, neginf=0)
        rate = np.linalg.eigvals(jacobians).real.max(axis=1)
        gain = np.cumsum(np.minimum(rate[1:], rate[:-1]) * np.diff(t[when]))
        returns[rows] = (gain - np.minimum.accumulate(gain)).max() > np.log(REGROWTH)
    if not returns.any():
        return ""
    row = returns.argmax()
    name, first = model.states[row], is_lost[row].argmax()
    return (
        f"{name} underflowed near t = {t[first]:.4g}: it fell below {rounding[row, first]:.0e}, "
        "where the solver loses track of it. It later grows again, so the ODE is not to be "
        "trusted from there on. End the run earlier, follow its logarithm as a drift= state, or "
        f'let a trickle in from outside, as in "-> {name}: 1e-9".'
    )

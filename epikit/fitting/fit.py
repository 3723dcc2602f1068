"""`fit`: check the request, then fit the ODE, or the model with its noise."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from epikit.core import Model, checked_model
from epikit.fitting.count_times import Dating
from epikit.fitting.losses import LOSSES
from epikit.fitting.observations import observations
from epikit.fitting.ode import fit_ode
from epikit.fitting.particles.fit import NoisyFit
from epikit.fitting.particles.likelihood import checked_particles, prepare
from epikit.fitting.predictor import predictor
from epikit.fitting.problem import Problem, check_used, guesses, reaching
from epikit.fitting.result import Fit
from epikit.solvers.sdeint_wrappers import StepFunction
from epikit.support import Refusal, explained, one_of, whole


@explained
def fit(
    model: Model,
    counts: pd.Series | Sequence[float] | np.ndarray,
    *,
    observe: str,
    kind: str,
    free: Sequence[str],
    loss: str = "squares",
    scale: float | str = 1,
    starts: int = 4,
    seed: int = 0,
    particles: int | None = None,
    dt: float | None = None,
    method: str | StepFunction | None = None,
    dated: str | None = None,
    origin: str | date | float | None = None,
    gaps: str | None = None,
    chance: bool = True,
) -> Fit:
    """Return the values of the `free` names with which the model comes closest to the counts.

    Time is in days. Without `particles` the noise is left out.

    - `kind="prevalence"` compares the counts with a state or a formula: `observe="I"`.
    - `kind="incidence"` compares each count with what passed along a flow, `observe="S -> I"`,
      in its period. One whose period begins before t = 0 is left out.
    - `kind="cumulative"` does the same with the increments of running totals.

    Three options put the counts in time, and an error names the one that it needs.

    - `origin`: the date or day number at which t = 0; by default the first date.
    - `dated`: whether a date is the "start" or the "end" of its period. The weeks and months of
      `read_counts` are starts, and other dates ends.
    - `gaps`: whether a count next to a long gap has "covered" it, or the reports are "missing".

    `free` names parameters and states, whose starts are then fitted. Each keeps the sign of its
    value in `model`, which is also the first of `starts` guesses. `loss` is "squares", "poisson"
    or "negative_binomial". `scale`, a number or a formula, multiplies the model's counts.

    The ODE's intervals allow for independent errors in the counts, and, if the model is in whole
    people, for the outbreak's own chance. `chance=False` leaves that out.

    `particles`, such as 2000, fits the model with its noise, by the largest `likelihood` with that
    `dt` and `method`. It needs a count loss. Intensities may then be free, and the intervals come
    from profiles: an intensity's may reach zero.
    """
    loss, starts = one_of(loss, LOSSES, "a loss"), whole(starts, "starts", least=1)
    if not isinstance(chance, bool | np.bool_):
        raise TypeError(f"chance is {chance!r}. Give True or False.")
    if particles is None:
        _refuse_without_particles(checked_model(model), dt, method)
    guess = guesses(checked_model(model), free)
    predict = predictor(model, observe, kind, scale)
    table, notes = observations(counts, kind, loss, Dating(dated, origin, gaps))
    problem = Problem(model, table, predict, guess, loss, seed)
    if particles is None:
        check_used(model, guess, predict, with_noise=False)
        _check_enough(table, len(guess))
        found = fit_ode(problem, starts=starts, chance=chance, notes=notes)
    else:
        setup, counting = prepare(model, table, predict, loss, dt, method, notes)
        search = NoisyFit(problem, setup, counting, checked_particles(particles))
        check_used(counting, guess, predict, with_noise=True)
        _check_enough(table, len(guess))
        plain = model.with_noise()
        ode = Problem(plain, table, predictor(plain, observe, kind, scale), guess, loss, seed)
        found = search.run(_by_ode(ode, starts), notes)
    for note in found.notes:
        warnings.warn(note, stacklevel=3)
    return found


def _by_ode(problem: Problem, starts: int) -> dict[str, float]:
    """Return the ODE's best values: quick to find, and often a better start than the guess."""
    used = reaching(problem.model, problem.predict, with_noise=False)
    if guess := {name: value for name, value in problem.guess.items() if name in used}:
        with suppress(Refusal):
            return fit_ode(
                replace(problem, guess=guess), starts=starts, chance=False, notes=[]
            ).params
    return {}


def _refuse_without_particles(model: Model, dt: object, method: object) -> None:
    way_out = 'To fit the model with its noise, pass particles=2000 and loss="poisson".'
    if model.equations.switched:
        raise Refusal(
            f"ek.fit follows the ODE, which cannot follow regimes that switch at random. {way_out} "
            "Or drop the regimes with model.with_noise()."
        )
    if dt is not None or method is not None:
        raise Refusal(f"ek.fit follows the ODE, which takes no dt= or method=. {way_out}")


def _check_enough(table: pd.DataFrame, unknowns: int) -> None:
    if len(table) <= unknowns:
        raise Refusal(
            f"{len(table)} usable counts cannot give {unknowns} unknowns and their errors. "
            "Give more counts, or free fewer names."
        )
    if not table["observed"].any():
        raise Refusal("Every count to fit is zero. Choose dates on which there were cases.")

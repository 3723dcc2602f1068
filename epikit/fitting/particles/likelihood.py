"""How probable a model, with its noise, makes a series of counts."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from epikit.core import Model, checked_model, with_counters
from epikit.fitting.count_times import Dating
from epikit.fitting.losses import LOSSES
from epikit.fitting.observations import first_count, observations
from epikit.fitting.particles.filter import COLLAPSE, Filter, Pass
from epikit.fitting.particles.step import coarse_filter, settled_filter
from epikit.fitting.predictor import Predictor, predictor
from epikit.reading.read_counts import list_dates
from epikit.solvers import methods
from epikit.solvers.randomness import checked_seed
from epikit.solvers.sdeint_wrappers import StepFunction
from epikit.solvers.steps.defaults import default_step, short_pulses
from epikit.solvers.steps.grid import resolution
from epikit.support import Progress, Refusal, explained, one_of, positive, whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BAND = np.array([0.05, 0.5, 0.95])
MOST_PARTICLES = 2_000_000
MOST_WORK = 4e9  # particle-steps, at a step that the kit chose


@dataclass(frozen=True, eq=False, repr=False)
class Likelihood:
    """What `likelihood` found: the log-likelihood `value`, and its Monte Carlo `stderr`.

    `stderr` is infinite if the particles collapsed, and `notes` says where. `table` has a row a
    count: its `log_chance` given the counts before, the `effective` number of particles, and the
    expected count's `median`, with a 90% band from `low` to `high`, given that count too.
    `forecast`, `forecast_low` and `forecast_high` are the same before the count is seen.
    """

    value: float
    stderr: float
    table: pd.DataFrame
    notes: tuple[str, ...]
    model: Model
    observe: str
    kind: str
    particles: int
    method: str
    seed: int

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the filtered band through the counts, with the effective particles beneath."""
        from epikit.views.plots.fit import plot_filter

        return plot_filter(self, ax=ax)

    def __repr__(self) -> str:
        error = f" ± {self.stderr:.2f}" if math.isfinite(self.stderr) else ", with no known error"
        line = (
            f"log-likelihood {self.value:.2f}{error} ({len(self.table)} counts, "
            f"{self.particles:,} particles, {self.method}, seed {self.seed})"
        )
        return "\n".join([line, first_count(self.table), *(f"Note: {note}" for note in self.notes)])


@explained
def likelihood(
    model: Model,
    counts: pd.Series | Sequence[float] | np.ndarray,
    *,
    observe: str,
    kind: str,
    loss: str = "poisson",
    scale: float | str = 1,
    dispersion: float | None = None,
    particles: int = 2000,
    dt: float | None = None,
    method: str | StepFunction | None = None,
    seed: int | None = None,
    dated: str | None = None,
    origin: str | date | float | None = None,
    gaps: str | None = None,
) -> Likelihood:
    """Return the log of the chance of the counts, constants included, by a particle filter.

    `counts`, `observe`, `kind`, `scale`, `dated`, `origin` and `gaps` are read as by `fit`. Each
    count scatters around what the path expects: as "poisson", or as "negative_binomial" with
    k = `dispersion`.

    `dt`, `method` and `seed` are as in `simulate`. With no `dt` here or in the model, the step is
    shortened until the value is within a unit of its limit. With one, the value is that scheme's.
    """
    predict = predictor(checked_model(model), observe, kind, scale)
    table, notes = observations(counts, kind, loss, Dating(dated, origin, gaps))
    setup, counting = prepare(model, table, predict, loss, dt, method, notes)
    if (dispersion is None) == (loss == "negative_binomial") and dispersion != math.inf:
        raise Refusal(
            'loss="negative_binomial" and dispersion= go together, as in dispersion=10: a count '
            "then has the variance μ + μ²/10. Give both, or neither."
        )
    k = math.inf if dispersion in (None, math.inf) else positive(dispersion, "dispersion")
    particles, seed = checked_particles(particles), checked_seed(seed)

    def run(setup: Filter) -> Pass:
        with Progress(len(table), "Filtering") as progress:
            return setup.run(counting, k, particles, seed, progress)

    if setup.is_own_step:
        setup, found = settled_filter(setup, model, particles, MOST_WORK, run)
    else:
        found = run(setup)
        notes += coarse_filter(setup, counting, found, k)
    result = summary(setup, found, model, notes, particles=particles, seed=seed)
    for note in result.notes:
        warnings.warn(note, stacklevel=3)
    return result


def checked_particles(particles: object) -> int:
    return whole(particles, "particles", least=2 * COLLAPSE, most=MOST_PARTICLES)


def prepare(
    model: Model,
    table: pd.DataFrame,
    predict: Predictor,
    loss: str,
    dt: float | None,
    method: str | StepFunction | None,
    notes: list[str],
) -> tuple[Filter, Model]:
    """Return the filter and the model that it runs, and add to `notes` what is odd in its step."""
    if one_of(loss, LOSSES, "a loss") == "squares":
        raise Refusal(
            'Particles are weighed by the chance of each count, and loss="squares" gives none. '
            'Use loss="poisson" or loss="negative_binomial".'
        )
    if table.empty:
        raise Refusal("No count is left to explain. The first new count only sets the clock.")
    counting = with_counters(model, [] if predict.kind == "prevalence" else [predict.observe])
    scheme = methods.chosen(method or ("euler" if model.noise else "ode"), counting)
    given, last = model.given_dt if dt is None else positive(dt, "dt"), table["day"].iloc[-1]
    dt = given or (
        default_step(model, last, scheme.name) if scheme.order and last else resolution(last)
    )
    # Every count ends a step. A check that shortens a dt above the gaps would change nothing.
    dt = min(dt, max(np.diff(np.unique([0, *table["since"], *table["day"]])).tolist(), default=dt))
    if scheme.order and model.equations.uses_time and last:
        notes += short_pulses(model, last, dt)
    is_own_step = bool(scheme.order) and not given
    return Filter(table, predict, scheme, dt, is_own_step), counting


def summary(
    setup: Filter, found: Pass, model: Model, notes: list[str], *, particles: int, seed: int
) -> Likelihood:
    """Return a pass of the filter as the user sees it."""
    names = ["log_chance", "effective", "low", "median", "high"]
    names += ["forecast_low", "forecast", "forecast_high"]
    results = np.full((len(setup.table), len(names)), np.nan)
    for column, values in enumerate((found.terms, found.effective)):
        results[: len(values), column] = values
    for column, samples in ((2, found.filtered), (5, found.forecast)):
        for row, sample in enumerate(samples):
            if len(ranked := np.sort(sample[np.isfinite(sample)])):
                results[row, column : column + 3] = ranked[(BAND * len(ranked)).astype(int)]
    table = pd.DataFrame(np.c_[setup.table, results], setup.table.index, [*setup.table, *names])
    table.attrs = setup.table.attrs
    return Likelihood(
        value=found.value,
        stderr=math.inf if found.has_collapsed else found.stderr,
        table=table,
        notes=(*notes, *dict.fromkeys(found.notes), *_troubles(found, table, particles)),
        model=model,
        observe=setup.predictor.observe,
        kind=setup.predictor.kind,
        particles=particles,
        method=setup.method.name + (f" at dt = {setup.dt:g}" if setup.method.order else ""),
        seed=seed,
    )


def _troubles(found: Pass, table: pd.DataFrame, particles: int) -> Iterator[str]:
    def when(rows: Any) -> str:
        index = table.index[rows]
        return ("" if isinstance(index, pd.DatetimeIndex) else "day ") + list_dates(index)

    if found.value == -math.inf:
        last = len(found.terms) - 1
        yield (
            f"No particle can explain the count of {table['observed'].iloc[last]:g} on "
            f"{when([last])}: each expects nobody, or has gone wrong. Start the model with cases, "
            "or bring its values nearer to the counts; if only luck is lacking, add particles."
        )
    elif (few := table["effective"] < COLLAPSE).any():
        yield (
            f"The particles collapsed to fewer than {COLLAPSE} on {when(few)}, where the counts "
            "surprise the model. The value is probably too low, by an unknown amount. Try more "
            'particles, values nearer to the counts, more noise, or loss="negative_binomial".'
        )
    elif found.has_collapsed:
        yield (
            "The Monte Carlo error is above 1, and then cannot be measured. The value is probably "
            f"too low. Try particles={10 * particles}."
        )
    for cause, by_row in found.faults.items():
        outcome = "Their values are kept" if cause.startswith("took") else "They get no weight"
        yield (
            f"{max(by_row.values()):,} of the {particles:,} particles {cause}, by "
            f"{when(sorted(by_row))}. {outcome}. Try a shorter dt; ek.positivity tells whether the "
            "model itself is at fault."
        )

"""Fit a model's ODE to counts."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, stats

from epikit.core import revised, with_numbers
from epikit.fitting import losses
from epikit.fitting.bootstrap import NoChance, bootstrap, first_cases
from epikit.fitting.problem import Problem
from epikit.fitting.result import Fit
from epikit.reading.read_counts import list_dates
from epikit.support import Refusal

_REACH = 25.0  # The search stays within a factor of exp(25) of the model's own values.
_CHANCE_ERRORS = 2.25  # for 95%. More than 1.96, as their size is measured at an estimate.

Curve = Callable[[np.ndarray], np.ndarray]


def fit_ode(problem: Problem, *, starts: int, chance: bool, notes: list[str]) -> Fit:
    """Return the ODE's best fit to a table of observations, with more `notes`."""
    model, table, predict = problem.model, problem.table, problem.predict
    guess, loss, seed = problem.guess, problem.loss, problem.seed
    since, day, y = table[["since", "day", "observed"]].to_numpy().T

    # The search moves the logarithm of each value over its guess, so all have one scale.
    def values(shift: np.ndarray) -> dict[str, float]:
        return {name: float(guess[name] * np.exp(s)) for name, s in zip(guess, shift, strict=True)}

    def curve(shift: np.ndarray, starts: dict[str, float] | None = None) -> np.ndarray:
        return predict(with_numbers(model, values(shift) | (starts or {})), since, day)

    def misfit(shift: np.ndarray, starts: dict[str, float] | None = None) -> np.ndarray:
        return losses.residuals(y, curve(shift, starts), loss, k)

    # 1. Find the least loss. The negative binomial's k and the values are fitted in turn.
    k = 10.0 if loss == "negative_binomial" else np.inf
    ends = _search(misfit, len(guess), starts, seed)
    best = ends[0]
    for _ in range(20 if loss == "negative_binomial" else 0):
        earlier, k = k, losses.best_dispersion(y, curve(best.x), _slopes(curve, best.x))
        best = _descend(misfit, best.x)
        if abs(np.log(k / earlier)) < 1e-3:
            break

    # 2. Find the intervals: from the errors in counting, and from the outbreak's own chance.
    mean, trouble = predict.with_note(with_numbers(model, values(best.x)), since, day)
    notes = [*notes, trouble] if trouble else [*notes]
    table = table.assign(fitted=mean, residual=misfit(best.x))
    spread = losses.deviation(mean, loss, k)
    slopes = _slopes(curve, best.x) / spread[:, None]
    covariance, correlation, widths = losses.uncertainty(slopes, (y - mean) / spread, loss)
    params = values(best.x)
    fitted, refits = revised(with_numbers(model, params), t_end=float(day[-1])), None
    lows, highs = best.x - widths, best.x + widths
    try:
        if chance:
            centre = _with_first_cases_scaled(misfit, best.x, first_cases(fitted, [*guess]))
            refits = bootstrap(with_numbers(model, values(centre)), problem, mean, k)
            covariance = covariance + refits.covariance
            reach = np.hypot(widths, _CHANCE_ERRORS * np.sqrt(np.diag(refits.covariance)))
            lows, highs = np.minimum(lows, centre - reach), np.maximum(highs, centre + reach)
    except NoChance as reason:
        notes.append(
            "The intervals leave out the outbreak's own chance, which can make them several "
            f"times too narrow: {reason}. chance=False accepts that."
        )
    with np.errstate(over="ignore"):
        low, high = np.sort(np.exp([lows, highs]) * [*guess.values()], axis=0).tolist()

    # 3. Say what speaks against the fit.
    notes += _failure(table, loss, k)
    notes += losses.doubts([*guess], correlation, (highs - lows) / 2)
    notes += _faults(table, loss, len(guess), refits.large_loss if refits else 0.0)
    if not best.success:
        notes.append(
            "The search did not settle. Fit the result's model again, or free fewer names."
        )
    unit = 2 * best.cost / (len(y) - len(guess)) if loss == "squares" else 1.0
    for end in ends[1:]:
        as_good = np.sum(misfit(end.x) ** 2) - 2 * best.cost < stats.chi2.ppf(0.95, 1) * unit
        if as_good and np.any(np.abs(end.x - best.x) > 2 * widths + 0.01):
            rival = ", ".join(f"{name} = {value:.4g}" for name, value in values(end.x).items())
            notes.append(f"The counts cannot tell this fit apart from another, with {rival}.")
            break
    return Fit(
        model=fitted,
        params=params,
        intervals=dict(zip(guess, zip(low, high, strict=True), strict=True)),
        table=table,
        covariance=pd.DataFrame(covariance, [*guess], [*guess]),
        dispersion=k,
        log_likelihood=np.nan if loss == "squares" else float(losses.log_chance(y, mean, k).sum()),
        notes=tuple(notes),
        loss=loss,
        _predict=predict,
        _with_chance=refits is not None,
    )


@np.errstate(all="ignore")
def _with_first_cases_scaled(
    misfit: Callable[..., np.ndarray], best: np.ndarray, cases: dict[str, float]
) -> np.ndarray:
    """Return the fit in which the first `cases` may be scaled, as far as chance would scale them.

    The plain fit explains a late outbreak by rates under which chance matters less, so intervals
    around it alone would miss. From n cases, chance scales a wave by a factor whose log has a
    variance of about 2/n.
    """
    residuals = misfit(best)
    if not cases or not residuals.any():
        return best
    scatter = np.linalg.norm(residuals) / np.sqrt(len(residuals) - len(best))
    weight = scatter * np.sqrt(sum(cases.values()) / 2)

    def penalised(at: np.ndarray) -> np.ndarray:
        scaled = {name: count * np.exp(at[-1]) for name, count in cases.items()}
        return np.append(misfit(at[:-1], scaled), weight * at[-1])

    # From the guess too, since a rate that the plain fit took to zero cannot come back.
    starts = (np.append(start, 0) for start in (best, 0 * best))
    ends = [_descend(penalised, start) for start in starts if np.isfinite(penalised(start)).all()]
    return min(ends, key=lambda end: end.cost).x[:-1]


def _slopes(function: Curve, at: np.ndarray, step: float = 1e-4) -> np.ndarray:
    # Central differences, with a step well above the ODE solver's own error.
    columns = [function(at + h) - function(at - h) for h in step * np.eye(len(at))]
    # Where the ODE fails on one side there is no slope to follow, and `doubts` then says so.
    return np.nan_to_num(np.transpose(columns) / (2 * step), posinf=0, neginf=0)


def _descend(misfit: Curve, start: np.ndarray) -> Any:
    size = np.linalg.norm(misfit(start)) or 1.0  # so that people and fractions stop alike
    end = optimize.least_squares(
        lambda shift: misfit(shift) / size,
        start,
        lambda shift: _slopes(misfit, shift) / size,
        bounds=(-_REACH, _REACH),
        gtol=1e-12,
        ftol=1e-10,
    )
    end.cost *= size**2
    return end


def _search(misfit: Curve, unknowns: int, starts: int, seed: int) -> list[Any]:
    """Descend from the guess and from the best of many points around it; return the best first."""
    rng = np.random.default_rng(seed)
    tries = 15 * (starts - 1)
    around = rng.normal(size=(tries, unknowns)) * np.linspace(0.5, 4, tries)[:, None]
    points = np.vstack([np.zeros(unknowns), around])
    with np.errstate(all="ignore"):
        costs = np.array([np.sum(misfit(point) ** 2) for point in points])
        order = [i for i in (0, *1 + np.argsort(costs[1:])) if np.isfinite(costs[i])]
        if not order:
            raise Refusal(
                "The ODE has no value at the model's values, nor at any other start. "
                'ek.simulate(model, method="ode") says why; mend that, or make a better guess.'
            )
        return sorted((_descend(misfit, points[i]) for i in order[:starts]), key=lambda e: e.cost)


def _failure(table: pd.DataFrame, loss: str, k: float) -> Iterator[str]:
    """Say if a curve that knows nothing of epidemics does far better than the fit."""
    since, day, y, residual = table[["since", "day", "observed", "residual"]].to_numpy().T
    if len(y) < 5 or np.linalg.norm(y - table["fitted"]) < 0.1 * np.linalg.norm(y):
        return
    span, place = np.where(day > since, day - since, 1), (day - day.mean()) / np.ptp(day)

    def misfit(line: np.ndarray) -> np.ndarray:
        return losses.residuals(y, span * np.exp(line[0] + line[1] * place), loss, k)

    with np.errstate(all="ignore"):
        slope, height = (
            np.polyfit(place[y > 0], np.log((y / span)[y > 0]), 1) if (y > 0).sum() > 1 else (0, 0)
        )
        plain = 2 * optimize.least_squares(misfit, [height, slope]).cost
    if residual @ residual > 3 * plain + (0 if loss == "squares" else 4):
        yield (
            "The fit has failed: a plain exponential follows these counts far better. Do not use "
            "the estimates. Check the population, the first cases, kind= and scale=; make a nearer "
            "guess; or free more names, such as the first cases."
        )


def _faults(table: pd.DataFrame, loss: str, unknowns: int, by_chance: float) -> Iterator[str]:
    """Say where the residuals contradict the intervals, which allow for a loss of `by_chance`."""
    y, mean, residual = table[["observed", "fitted", "residual"]].to_numpy().T
    if loss != "squares" and (never := (mean <= losses.LEAST_MEAN) & (y > 0)).any():
        yield f"The model expects nobody on {list_dates(table.index[never])}, unlike the counts."
    freedom, deviance = len(y) - unknowns, residual @ residual
    if deviance < by_chance:
        return
    if loss == "poisson" and stats.chi2.sf(deviance, freedom) < 1e-4:
        yield (
            f"The counts vary {deviance / freedom:.1f} times as much as Poisson counts would, so "
            'the intervals are too narrow. Try loss="negative_binomial".'
        )
    # Independent residuals change sign at about every other step.
    changes = int(np.sum(residual[1:] * residual[:-1] < 0))
    visible = np.abs(y - mean) > 1e-3 * np.abs(y).max()
    if visible.mean() > 0.5 and stats.binom.cdf(changes, len(y) - 1, 0.5) < 1e-4:
        yield (
            f"The residuals change sign only {changes} times in {len(y)} counts. The model misses "
            "part of their shape, so the intervals are too narrow."
        )

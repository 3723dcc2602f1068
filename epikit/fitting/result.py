"""What a fit found."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from epikit.core import Model
from epikit.core.noise import Demographic
from epikit.fitting.observations import first_count
from epikit.fitting.particles.likelihood import Likelihood
from epikit.fitting.predictor import Predictor

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit:
    """What `fit` found.

    - `params`, `intervals`: each free name's estimate, and its 95% interval as (low, high).
    - `model`: the model with the estimates, and with `t_end` at the last count.
    - `table`: a row a fitted count, with its days `since` and `day`, `observed`, `fitted` and
      `residual`. For the ODE, the residuals' squares add up to the loss. With particles, `fitted`
      is the forecast from the counts before.
    - `covariance`: of the estimates' logarithms. With particles it is rough: use `intervals`.
    - `dispersion`: the negative binomial's k; infinite for the other losses.
    - `log_likelihood`, `aic`: NaN for the loss "squares", which gives the counts no chance.
    - `notes`: every warning that the fit gave.

    With particles, `stderr` is the Monte Carlo error of `log_likelihood`, `step_error` is what that
    gains in a fit with a quarter of the step, and `profile` holds the points of the profiles.
    """

    model: Model
    params: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    table: pd.DataFrame
    covariance: pd.DataFrame
    dispersion: float
    log_likelihood: float
    stderr: float = 0.0
    step_error: float = 0.0
    profile: pd.DataFrame | None = None
    notes: tuple[str, ...]
    loss: str
    aic: float = field(init=False)
    observe: str = field(init=False)
    kind: str = field(init=False)
    _predict: Predictor
    _filtered: Likelihood | None = None
    _with_chance: bool = False

    def __post_init__(self) -> None:
        estimated = len(self.params) + (1 if self.loss == "negative_binomial" else 0)
        aic = 2 * estimated - 2 * self.log_likelihood
        vars(self).update(aic=aic, observe=self._predict.observe, kind=self._predict.kind)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the counts and the fitted curve, with the residuals beneath.

        With particles, draw the filtered band, as `likelihood` does.
        """
        from epikit.views.plots.fit import plot_fit

        if self._filtered:
            return self._filtered.plot(ax=ax)
        return plot_fit(self, partial(self._predict, self.model), ax=ax)

    def _what_intervals_cover(self) -> str:
        joint = "and" if self._with_chance else "but not"
        text = f"The intervals allow for errors in counting, {joint} for the outbreak's own chance."
        if any(not isinstance(source, Demographic) for source in self.model.noise):
            text += " They leave out the model's noise, which particles= fits."
        return text

    def __repr__(self) -> str:
        what = "counts" if self.kind == "prevalence" else "new counts"
        how = f"{self.loss} loss" + (f", {self._filtered.method}" if self._filtered else "")
        lines = [f"{self.model.name} fitted to {len(self.table)} {what} ({how})"]
        width, digits = max(map(len, self.params)), 3 if self._filtered else 4
        for name, (low, high) in self.intervals.items():
            value = f"{self.params[name]:<9.{3 if self._filtered else 5}g}"
            lines.append(
                f"  {name:<{width}} = {value}  95% interval {low:.{digits}g} to {high:.{digits}g}"
            )
        if math.isfinite(self.dispersion):
            lines.append(f"  dispersion k = {self.dispersion:.3g}")
        if self.loss != "squares":
            error = f" ± {self.stderr:.2f}" if self._filtered else ""
            lines.append(f"  log-likelihood {self.log_likelihood:.2f}{error}, AIC {self.aic:.1f}")
        if self.step_error:
            lines.append(
                f"  a quarter of the step changes the log-likelihood by {self.step_error:+.1f}"
            )
        lines.append(first_count(self.table))
        if not self._filtered:
            lines.append(self._what_intervals_cover())
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])

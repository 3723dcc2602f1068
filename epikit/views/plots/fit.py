"""Counts with a fitted curve or a filter's band, and beneath them how well that went."""

from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from epikit.fitting.particles.filter import COLLAPSE
from epikit.fitting.particles.likelihood import Likelihood
from epikit.fitting.result import Fit
from epikit.views.plots.style import PALETTE, colours, plain_text, styled


def plot_fit(
    fit: Fit, predict: Callable[[np.ndarray, np.ndarray], np.ndarray], *, ax: Axes | None = None
) -> Axes:
    """Draw `fit` on `ax`, with its residuals under it. `predict(since, day)` is its curve."""
    since, day, observed, residual = (
        fit.table[["since", "day", "observed", "residual"]].to_numpy().T
    )
    if fit.kind == "prevalence":
        times = np.linspace(0, day[-1], 400)
        curve = predict(times, times)
    else:
        # New counts are shown by the day, or one that spans a gap would look like a surge.
        times, observed = (since + day) / 2, observed / (day - since)
        curve = predict(since, day) / (day - since)
    places = (since + day) / 2

    with styled():
        ax, below = _two_panels(fit, ax)
        colour = colours(fit.model).get(fit.observe, PALETTE[1])
        size = 5 if len(day) < 40 else 3
        ax.plot(times, curve, color=colour, label=plain_text(f"{fit.model.name}, fitted"))
        ax.plot(places, observed, "ko", markersize=size, label="counts")
        ax.legend()

        below.axhline(0, color=colour, linewidth=1)
        below.vlines(places, 0, residual, color="0.6", linewidth=1)
        below.plot(places, residual, "ko", markersize=size - 1)
        below.margins(y=0.15)
        gaps = fit.kind != "prevalence" and (day - since != 1).any()
        difference = "count − fit,\nwhole interval" if gaps else "count − fit"
        below.set_ylabel(difference if fit.loss == "squares" else "deviance\nresidual")
    return ax


def plot_filter(found: Likelihood, *, ax: Axes | None = None) -> Axes:
    """Draw a filter's bands on `ax`, with the effective number of particles under them."""
    table = found.table
    places = (table["since"] + table["day"]) / 2
    shown = table.div(1 if found.kind == "prevalence" else table["day"] - table["since"], axis=0)
    with styled():
        ax, below = _two_panels(found, ax)
        colour = colours(found.model).get(found.observe, PALETTE[1])
        size = 5 if len(table) < 40 else 3
        ahead = shown["forecast_low"], shown["forecast_high"]
        ax.fill_between(places, *ahead, color="0.87", linewidth=0, label="before each count")
        band = shown["low"], shown["high"]
        ax.fill_between(places, *band, color=colour, alpha=0.45, linewidth=0, label="after it")
        ax.plot(places, shown["median"], color=colour, linewidth=1)
        ax.plot(places, shown["observed"], "ko", markersize=size, label="counts")
        ax.legend(title="expected count, 90% bands", alignment="left")

        below.semilogy(places, table["effective"], "ko-", markersize=size - 1, linewidth=1)
        below.axhspan(0.7, COLLAPSE, color="firebrick", alpha=0.12, linewidth=0)
        below.text(0.01, 0.05, "collapse", color="firebrick", transform=below.transAxes)
        below.set(ylabel="effective\nparticles", ylim=(0.7, 2 * found.particles))
    return ax


def _two_panels(result: Fit | Likelihood, ax: Axes | None) -> tuple[Axes, Axes]:
    """Return labelled axes for the counts, and lower ones on the same days."""
    if ax is None:
        _, (ax, below) = plt.subplots(2, sharex=True, figsize=(7, 4.4), height_ratios=(5, 2))
    else:
        below = ax.inset_axes((0, -0.45, 1, 0.38), sharex=ax)
    unit = "prevalence" if result.kind == "prevalence" else "new a day"
    ax.set_ylabel(plain_text(f"{result.observe}, {unit}".replace("->", "→")))
    ax.tick_params(labelbottom=False)
    below.set_xlabel(f"days since {result.table.attrs['clock'].name()}")
    return ax, below

"""The picture of a stationary density."""

from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from epikit.core import Model
from epikit.views.plots.style import colours, math_text, styled


def plot_density(
    model: Model,
    state: str,
    pdf: Callable[[np.ndarray], np.ndarray],
    low: float,
    high: float,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw the curve on `ax`, or on new axes, which are logarithmic if it spans many decades."""
    levels = np.linspace(low, high, 1001)[1:-1]
    with styled():
        if ax is None:
            _, ax = plt.subplots(figsize=(7, 3))
            if high > 1e4 * low > 0:
                levels = np.geomspace(low, high, 1000)
                ax.set(xscale="log", yscale="log")
        ax.plot(levels, pdf(levels), color=colours(model)[state], label="stationary density")
        ax.set(xlabel=math_text(model.latex(state), state), ylabel="density")
    return ax

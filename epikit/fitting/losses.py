"""How far a fit lies from the counts, and how well the counts pin it down.

A loss is a belief about scatter. Around a mean μ, "squares" takes the variance to be constant,
"poisson" to be μ, and "negative_binomial" μ + μ²/k. Poisson is the case k = ∞.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from scipy import linalg, optimize, special, stats

LOSSES = ("squares", "poisson", "negative_binomial")
# A count has no likelihood at a mean of zero. `fit` reports a count that meets this floor.
LEAST_MEAN = 1e-9


def residuals(y: np.ndarray, mean: np.ndarray, loss: str, k: float) -> np.ndarray:
    """Return residuals whose sum of squares is the loss: for counts, the deviance."""
    if loss == "squares":
        return y - mean
    mean = np.maximum(mean, LEAST_MEAN)
    rest = y - mean if np.isinf(k) else (y + k) * np.log1p((y - mean) / (mean + k))
    return np.sign(y - mean) * np.sqrt(2 * np.abs(special.xlogy(y, y / mean) - rest))


@np.errstate(all="ignore")
def log_chance(y: np.ndarray | float, mean: np.ndarray, k: float) -> np.ndarray:
    """Return the log of each count's chance: -inf if its mean is NaN, or is below zero."""
    size = np.abs(mean)
    powers = y * np.log(np.where(y == 0, 1.0, size))
    if k > 1e12:  # Poisson's, to rounding, which the terms in k would only add to
        value = powers - size - special.gammaln(y + 1)
    else:
        choose = -special.betaln(k, y + 1) - np.log(y + k) - y * np.log(k)
        value = powers - (y + k) * np.log1p(size / k) + choose
    value[~(mean > -LEAST_MEAN) | np.isinf(mean)] = -np.inf  # less than that is rounding
    return value


def deviation(mean: np.ndarray, loss: str, k: float) -> np.ndarray:
    """Return the standard deviation of a count; for "squares", up to a constant."""
    mean = np.maximum(mean, LEAST_MEAN)
    return np.ones_like(mean) if loss == "squares" else np.sqrt(mean + mean**2 / k)


def best_dispersion(y: np.ndarray, mean: np.ndarray, slopes: np.ndarray) -> float:
    """Return the negative binomial's most likely k, between 0.01 and a million.

    A fitted curve hugs its counts and hides some scatter. Cox and Reid's adjustment, which needs
    the `slopes` of the mean, allows for that, as n - p does in a sample variance.
    """
    mean = np.maximum(mean, LEAST_MEAN)

    def surprise(log_k: float) -> float:
        k = np.exp(log_k)
        strength = linalg.svdvals(slopes / np.sqrt(mean + mean**2 / k)[:, None])
        return np.sum(np.log(strength + 1e-6)) - log_chance(y, mean, k).sum()

    return float(np.exp(optimize.minimize_scalar(surprise, bounds=np.log([1e-2, 1e6])).x))


def uncertainty(
    slopes: np.ndarray, errors: np.ndarray, loss: str
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the estimates' covariance, their correlation and their 95% half-widths.

    `slopes` (counts × unknowns) and `errors` are in units of each count's deviation. An unknown
    with a part in a direction that changes no count gets an infinite half-width.
    """
    n, p = slopes.shape
    left, strength, directions = np.linalg.svd(slopes, full_matrices=False)
    least = max(1e-6 * strength[0], 1e-100)
    lost = np.abs(directions[strength <= least]).max(axis=0, initial=0) > 0.01
    # Row j tells how far each count's error moves estimate j.
    influence = directions.T / np.maximum(strength, least) @ left.T
    covariance = influence @ influence.T
    size = np.sqrt(np.diag(covariance))
    correlation = covariance / np.outer(size, size)
    freedom: np.ndarray | float = np.inf
    if loss == "squares":
        # Large counts scatter more than small ones, so each keeps its own squared error, enlarged
        # for its pull on the curve (the HC3 sandwich). Few counts may carry an estimate, and the
        # degrees of freedom say how few (Satterthwaite's approximation).
        # A direction that changes no count is rounding noise, and pulls on nothing.
        leverage = np.minimum((left[:, strength > least] ** 2).sum(axis=1), 0.99)
        pulls = influence * errors / (1 - leverage)
        covariance = pulls @ pulls.T
        freedom = np.minimum((influence**2).sum(axis=1) ** 2 / (influence**4).sum(axis=1), n - p)
    elif loss == "negative_binomial":
        freedom = n - p  # k, too, came from these counts
    covariance[lost, lost] = np.inf
    return covariance, correlation, stats.t.ppf(0.975, freedom) * np.sqrt(np.diag(covariance))


def doubts(names: Sequence[str], correlation: np.ndarray, widths: np.ndarray) -> Iterator[str]:
    """Name the unknowns that the counts leave open. `widths` are half-widths of logarithms."""
    tied = [
        (i, j)
        for i, j in combinations(range(len(names)), 2)
        if abs(correlation[i, j]) > (0.95 if min(widths[i], widths[j]) > np.log(2) else 0.998)
    ]
    if tied:
        pairs = ", or ".join(f"{names[i]} and {names[j]}" for i, j in tied)
        links = ", ".join(f"{correlation[pair]:+.3f}" for pair in tied)
        yield (
            f"The counts cannot tell {pairs} apart: a change in one is undone by the other "
            f"(correlation {links}). Their intervals are only rough. Fix one from other evidence."
        )
    if vague := [
        n for i, n in enumerate(names) if widths[i] > np.log(10) and i not in np.ravel(tied)
    ]:
        yield (
            f"The counts cannot tell {', '.join(vague)} to within a factor of ten, so every "
            "interval is only rough. Free fewer names, or check that the model can make this shape."
        )

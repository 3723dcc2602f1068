"""A long-run mean from the legs of independent paths, and the signs that it cannot be trusted."""

import math

import numpy as np


class Batches:
    """`rates` is rows × legs × paths: the rate on each leg, then control variates with mean zero.

    `shape` is that of the rate's tail, if the equations tell it: below ½ the tail has a variance,
    and below 1 a mean.

    - `value`, `sampling`: the mean, and its standard error over the paths.
    - `unsettled`: how far the mean was still changing with time, beyond chance.
    - `unseen`: about how much of the mean lies in events too rare for this run; infinite if the
      tail is too heavy to say.
    - `remembers`: whether a path's rate still depends on its rate two legs earlier.
    """

    def __init__(self, rates: np.ndarray, lengths: np.ndarray, shape: float | None) -> None:
        overall = np.average(rates, axis=1, weights=lengths)
        self.value, self.sampling, weights = _controlled_mean(overall)
        self.unsettled = _unsettled(rates[0] - np.tensordot(weights, rates[1:], 1))
        # Paths that agree to many digits differ by nothing that could matter.
        differ = np.ptp(rates[0], axis=1).max() > 1e-7 * abs(self.value)
        self.unseen = _unseen(rates[0], shape) if differ else 0.0
        self.remembers = bool(differ and _remembers(rates[0]))


def _controlled_mean(samples: np.ndarray) -> tuple[float, float, np.ndarray]:
    """Return the mean of row 0, its standard error, and the weight of each row that controls it."""
    paths, sizes = samples.shape[1], samples[1:].std(axis=1)
    used = np.flatnonzero(sizes > 0)[: paths // 8]
    design = np.column_stack([np.ones(paths), *(samples[1 + used] / sizes[used, None])])
    inverse = np.linalg.pinv(design)
    fitted, weights = inverse @ samples[0], np.zeros(len(sizes))
    weights[used] = fitted[1:] / sizes[used]
    # Each residual as if its path had been left out of the fit: honest when a few paths stand out.
    left_out = (samples[0] - design @ fitted) / (1 - np.einsum("ij,ji->i", design, inverse))
    return float(fitted[0]), float(np.linalg.norm(inverse[0] * left_out)), weights


def _unsettled(rates: np.ndarray) -> float:
    """Return the size of a trend, or of a swing that all paths share, if there is either."""
    legs, paths = rates.shape
    trends = rates[legs // 2 :].mean(axis=0) - rates[: legs // 2].mean(axis=0)
    trend, by_leg = abs(trends.mean()), rates.mean(axis=1).var(ddof=1)
    has_trend = trend > 3.5 * trends.std(ddof=1) / math.sqrt(paths)
    has_swing = by_leg > 4 * rates.var(axis=1, ddof=1).mean() / paths
    return float(max(trend if has_trend else 0, math.sqrt(by_leg / legs) if has_swing else 0))


def _unseen(rates: np.ndarray, known: float | None) -> float:
    """Return what a Pareto tail adds beyond the largest sample, and sampling error leaves out."""
    deviations = np.sort(abs(rates - np.median(rates, axis=1, keepdims=True)), axis=None)
    edge, *tail = deviations[-round(1.5 * math.sqrt(rates.size)) :]
    # Hill's (1975) estimator can be off by 0.2, and is lowest on the runs that mislead the most.
    shape = np.log(tail / edge).mean() if edge else math.inf
    shape = shape if known is None else max(known, shape - 0.2)
    if shape <= 0.5:  # the tail has a variance, so the sampling error covers it
        return 0.0
    if shape > 0.7:  # a limit from experience, past which a mean converges too slowly
        return math.inf
    beyond = len(tail) / rates.size * edge / (1 - shape) * (tail[-1] / edge) ** (1 - 1 / shape)
    return float(beyond * min(10 * (shape - 0.5), 1))  # phased in from 0.5 to 0.6


def _remembers(rates: np.ndarray) -> bool:
    # The extremes are drawn in, or one wild path would decide the correlation.
    clipped = np.clip(rates, *np.quantile(rates, [0.1, 0.9], axis=1, keepdims=True))
    clipped -= clipped.mean(axis=1, keepdims=True)
    products = clipped[2:] * clipped[:-2]
    return bool(products.mean() > (0.15 + 3 / math.sqrt(products.size)) * np.mean(clipped**2))

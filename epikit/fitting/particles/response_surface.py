"""Find the maximum of a log-likelihood that is known only with Monte Carlo error.

Slopes taken from noisy values are useless. So each round fits a quadratic to a cloud of values, in
which the noise averages out, and moves to that quadratic's top: the response-surface method of Box
and Wilson (1951). The cloud is an ellipsoid, whose `axes` are columns. They are kept at the width
of the peak, so that a move of `axes @ z` from the top lowers the log-likelihood by about |z|²/2.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

ROUNDS = 25
MAX_MONTE_CARLO_ERROR = 0.45  # more than this hides the top, and the particles are doubled
FINAL_EFFORT = 5  # times the particles, for a value that is reported


@dataclass(frozen=True)
class Point:
    """A place, its log-likelihood with that value's error, and the `axes` of the peak there."""

    at: np.ndarray
    value: float
    stderr: float
    axes: np.ndarray  # a coordinate that is held has a row of zeros
    is_settled: bool = True
    has_collapsed: bool = False

    def is_above(self, other: "Point") -> bool:
        return self.value - 2 * self.stderr > other.value + 0.3


@dataclass(frozen=True)
class _Quadratic:
    """A quadratic's `slope` and `bend` at zero, and how far the heights scatter around it."""

    slope: np.ndarray
    bend: np.ndarray
    misfit: float

    @classmethod
    def through(cls, z: np.ndarray, heights: np.ndarray) -> "_Quadratic | None":
        size, usable = z.shape[1], np.isfinite(heights)
        i, j = np.triu_indices(size)
        terms = np.c_[np.ones(len(z)), z, z[:, i] * z[:, j]][usable]
        if (freedom := len(terms) - terms.shape[1]) < 1:
            return None
        # Far below the top, the values are noisier, and the surface is less like a quadratic.
        drops = heights.max() - heights[usable]
        weights = 2 / (1 + (1 + drops) / (1 + np.median(drops)))
        fitted = np.linalg.lstsq(terms * weights[:, None], -drops * weights)[0]
        bend = np.zeros((size, size))
        bend[i, j] = -fitted[size + 1 :]
        misfit = np.linalg.norm((terms @ fitted + drops) * weights) / math.sqrt(freedom)
        return cls(fitted[1 : size + 1], bend + bend.T, float(misfit))

    def drop(self, z: np.ndarray) -> float:
        return float(z @ self.bend @ z / 2 - self.slope @ z)


@dataclass(frozen=True)
class Surface:
    """`height(at, effort)` gives a noisy value, its error, and whether its particles collapsed.

    `effort` multiplies the particles. A coordinate is a logarithm, and stays within ±`reach`; or
    it is a noise's `intensity`, from zero up.
    """

    height: Callable[[np.ndarray, int], tuple[float, float, bool]]
    intensity: np.ndarray
    reach: float
    rng: np.random.Generator

    @property
    def lowest(self) -> np.ndarray:
        return np.where(self.intensity, 0.0, -self.reach)

    @property
    def highest(self) -> np.ndarray:
        return np.where(self.intensity, math.exp(self.reach), self.reach)

    def climb(self, at: np.ndarray, axes: np.ndarray, *, care: int = 1) -> Point:
        """Return the top that lies uphill of `at`, moving along the `axes` alone.

        `care` multiplies the particles, and tightens the cloud to match.
        """
        radius = widest = care**-0.25
        effort, stalls, is_settled = care, 0, not axes.size
        best_height, best_at = -math.inf, at
        for _ in range(ROUNDS if axes.size else 0):
            # 1. Fit a quadratic to a cloud. If too few of its points have a value, shrink it.
            z, points = self._cloud(at, axes, radius)
            heights, errors, _ = np.array([self.height(point, effort) for point in points]).T
            if not (quadratic := _Quadratic.through(z, heights)):
                at, radius = points[heights.argmax()], radius / 2
                continue
            stalls = stalls + 1 if heights[0] < best_height + 0.1 else 0
            if heights[0] > best_height:
                best_height, best_at = heights[0], at

            # 2. Move to its top.
            at, axes, gain = self._moved(at, axes, quadratic, z[heights.argmax()], 2 * radius)

            # 3. Use more particles if noise hides the top, and stop once nothing more is gained.
            noise = float(np.median(errors[np.isfinite(heights)]))
            if noise > MAX_MONTE_CARLO_ERROR and gain < 2 and effort < 4:
                effort, stalls, best_height, best_at = 2 * effort, 0, -math.inf, at
                continue
            fits_badly = quadratic.misfit > max(2 * noise, 0.1, gain / 4)
            is_too_wide = np.linalg.eigvalsh(quadratic.bend).max() > 4
            if is_settled := gain < 0.4 / care and not fits_badly and not is_too_wide:
                break
            if stalls == 3:
                at, is_settled = best_at, gain < 2
                break
            radius = max(0.6 * radius, 0.2) if fits_badly else min(1.3 * radius, widest)
        # Afresh: the best of many noisy values would be too high.
        value, stderr, has_collapsed = self.height(at, FINAL_EFFORT * effort)
        return Point(at, value, stderr, axes, is_settled, has_collapsed)

    def _moved(
        self, at: np.ndarray, axes: np.ndarray, fit: _Quadratic, start: np.ndarray, limit: float
    ) -> tuple[np.ndarray, np.ndarray, float]:
        """Return the quadratic's top within `limit` of `at`, its axes, and the height gained."""
        is_free = np.linalg.norm(axes, axis=1) > 0
        room = (self.lowest - at)[is_free], (self.highest - at)[is_free]
        bounds, box = (
            optimize.LinearConstraint(axes[is_free], *room),
            [(-limit, limit)] * len(start),
        )
        move = optimize.minimize(fit.drop, start, bounds=box, constraints=bounds).x
        at, gain = np.clip(at + axes @ move, self.lowest, self.highest), -fit.drop(move)
        curvature, turn = np.linalg.eigh(fit.bend)
        if abs(move).max() > 0.99 * limit:  # on a slope, a cloud as narrow as the top would crawl
            curvature /= max(gain / 4, 1)
        fitting = axes @ turn / np.sqrt(np.clip(curvature, 0.4, 9))
        directions, widths, _ = np.linalg.svd(fitting, full_matrices=False)
        widest = 0.7 * at[self.intensity].max(initial=1)  # or a flat ridge would have no end
        return at, is_free[:, None] * directions * np.minimum(widths, widest), gain

    def _cloud(
        self, at: np.ndarray, axes: np.ndarray, radius: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return `at` and opposite pairs around it: as moves along `axes`, and as places."""
        size = axes.shape[1]
        frames = math.ceil(max((size + 1) * (size + 2), 10) / (2 * size))  # two points an unknown
        turns = [np.linalg.qr(self.rng.normal(size=(size, size)))[0] for _ in range(frames)]
        arms = np.vstack(turns) * radius * np.linspace(0.8, 1.6, frames * size)[:, None]
        points = at + np.vstack([np.zeros(size), arms, -arms]) @ axes.T
        points = np.clip(np.where(self.intensity, abs(points), points), self.lowest, self.highest)
        return np.linalg.lstsq(axes, (points - at).T)[0].T, points

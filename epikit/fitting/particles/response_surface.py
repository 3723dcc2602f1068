"""Find the top of a log-likelihood that is known only with noise, and walk its profiles.

Slopes taken from noisy values are useless. So each round fits a quadratic to a cloud of values, in
which the noise averages out, and moves to that quadratic's top: the response-surface method of Box
and Wilson (1951).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import optimize

ROUNDS, MOST_POINTS = 25, 12
LOUD = 0.45  # a Monte Carlo error that hides the top, unless the particles are doubled
CAREFUL = 5  # times the particles, for a value that counts


@dataclass(frozen=True)
class Point:
    """A place, its log-likelihood with that value's error, and the width of the hill around it.

    A move of `shape @ z` costs about |z|²/2. A name that is held has a row of zeros.
    """

    at: np.ndarray
    value: float
    stderr: float
    shape: np.ndarray
    is_settled: bool = True
    has_collapsed: bool = False

    def is_above(self, other: "Point") -> bool:
        return self.value - 2 * self.stderr > other.value + 0.3


@dataclass(frozen=True)
class Survey:
    """The `top`, and for each coordinate and side (-1 or 1) a profile's points and its end."""

    top: Point
    walks: dict[tuple[int, int], tuple[list[Point], float]]


@dataclass(frozen=True)
class _Quadratic:
    """A hill's `slope` and `bend` at zero, and how far the heights scatter around it."""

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
        trust = 2 / (1 + (1 + drops) / (1 + np.median(drops)))
        fitted = np.linalg.lstsq(terms * trust[:, None], -drops * trust)[0]
        bend = np.zeros((size, size))
        bend[i, j] = -fitted[size + 1 :]
        misfit = np.linalg.norm((terms @ fitted + drops) * trust) / math.sqrt(freedom)
        return cls(fitted[1 : size + 1], bend + bend.T, float(misfit))

    def drop(self, z: np.ndarray) -> float:
        return float(z @ self.bend @ z / 2 - self.slope @ z)


@dataclass(frozen=True)
class Surface:
    """`height(at, effort)` gives a noisy value, its error, and whether its particles collapsed.

    A coordinate is a logarithm, and stays within ±`reach`; or it is an `intensity`, from zero up.
    """

    height: Callable[[np.ndarray, int], tuple[float, float, bool]]
    intensity: np.ndarray
    reach: float
    rng: np.random.Generator
    cutoff: float = 1.9207  # an interval's fall; half the 95% point of χ²

    @property
    def lowest(self) -> np.ndarray:
        return np.where(self.intensity, 0.0, -self.reach)

    @property
    def highest(self) -> np.ndarray:
        return np.where(self.intensity, math.exp(self.reach), self.reach)

    def survey(self, start: np.ndarray, profiles: int, tick: Callable[[], None]) -> "Survey":
        """Find the top, and walk the first coordinates' `profiles`. `tick` follows each side."""
        shape = np.diag(np.where(self.intensity, 0.3 * start, 0.1))
        best = self.climb(start, shape)
        for tries_left in (2, 1, 0):  # a profile may come upon a higher hill
            top = self.climb(
                best.at, best.shape if best.shape.shape == shape.shape else shape, care=4
            )
            walks = {}
            tick()
            for way in product(range(profiles if top.value > -math.inf else 0), (-1, 1)):
                walks[way] = self.walk(top, *way)
                best = max([top, *walks[way][0]], key=lambda point: point.value - point.stderr)
                if best.is_above(top) and tries_left:
                    break
                tick()
            else:
                break
        return Survey(top, walks)

    def climb(self, at: np.ndarray, shape: np.ndarray, *, care: int = 1) -> Point:
        """Return the top that lies uphill of `at`, moving along the columns of `shape` alone.

        `care` multiplies the particles, and tightens the cloud to match.
        """
        radius = widest = care**-0.25
        effort, best, stalls, is_settled = care, (-math.inf, at), 0, not shape.size
        for _ in range(ROUNDS if shape.size else 0):
            z, points = self._cloud(at, shape, radius)
            heights, errors, _ = np.array([self.height(point, effort) for point in points]).T
            if not (hill := _Quadratic.through(z, heights)):
                at, radius = points[heights.argmax()], radius / 2
                continue
            stalls = stalls + 1 if heights[0] < best[0] + 0.1 else 0
            best = max(best, (heights[0], at), key=lambda pair: pair[0])
            at, shape, gain = self._moved(at, shape, hill, z[heights.argmax()], 2 * radius)
            noise = float(np.median(errors[np.isfinite(heights)]))
            if noise > LOUD and gain < 2 and effort < 4:
                effort, best, stalls = 2 * effort, (-math.inf, at), 0
                continue
            is_rough = hill.misfit > max(2 * noise, 0.1, gain / 4)
            is_narrow = np.linalg.eigvalsh(hill.bend).max() > 4
            if is_settled := gain < 0.4 / care and not is_rough and not is_narrow:
                break
            if stalls == 3:
                at, is_settled = best[1], gain < 2
                break
            radius = max(0.6 * radius, 0.2) if is_rough else min(1.3 * radius, widest)
        # Afresh: the best of many noisy values would be too high.
        value, stderr, has_collapsed = self.height(at, CAREFUL * effort)
        return Point(at, value, stderr, shape, is_settled, has_collapsed)

    def _moved(
        self, at: np.ndarray, shape: np.ndarray, hill: _Quadratic, start: np.ndarray, limit: float
    ) -> tuple[np.ndarray, np.ndarray, float]:
        """Return the quadratic's top within `limit` of `at`, its shape, and the height gained."""
        moves = np.linalg.norm(shape, axis=1) > 0
        room = (self.lowest - at)[moves], (self.highest - at)[moves]
        walls, box = optimize.LinearConstraint(shape[moves], *room), [(-limit, limit)] * len(start)
        move = optimize.minimize(hill.drop, start, bounds=box, constraints=walls).x
        at, gain = np.clip(at + shape @ move, self.lowest, self.highest), -hill.drop(move)
        curvature, axes = np.linalg.eigh(hill.bend)
        if abs(move).max() > 0.99 * limit:  # on a slope, a cloud as narrow as the top would crawl
            curvature /= max(gain / 4, 1)
        fitting = shape @ axes / np.sqrt(np.clip(curvature, 0.4, 9))
        left, widths, _ = np.linalg.svd(fitting, full_matrices=False)
        widest = 0.7 * at[self.intensity].max(initial=1)  # or a flat ridge would have no end
        return at, moves[:, None] * left * np.minimum(widths, widest), gain

    def _cloud(
        self, at: np.ndarray, shape: np.ndarray, radius: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return `at` and opposite pairs around it: as moves along `shape`, and as places."""
        size = shape.shape[1]
        frames = math.ceil(max((size + 1) * (size + 2), 10) / (2 * size))  # two points an unknown
        turns = [np.linalg.qr(self.rng.normal(size=(size, size)))[0] for _ in range(frames)]
        arms = np.vstack(turns) * radius * np.linspace(0.8, 1.6, frames * size)[:, None]
        points = at + np.vstack([np.zeros(size), arms, -arms]) @ shape.T
        points = np.clip(np.where(self.intensity, abs(points), points), self.lowest, self.highest)
        return np.linalg.lstsq(shape, (points - at).T)[0].T, points

    def _second_try(self, point: Point, inner: Point, shape: np.ndarray) -> Point:
        """Before `point` rules a value out, climb again from any other start that does as well.

        There are often two hills: a narrow one at zero noise, and a broad one further out.
        """
        moves = np.linalg.norm(shape, axis=1) > 0
        others = [np.where(moves, inner.at, point.at)] if shape.size else []
        for index in np.flatnonzero(self.intensity & moves):
            level, width = point.at[index], max(math.hypot(*shape[index]), 0.1)
            levels = [level + width, level + 3 * width] + [0.0] * bool(level > width / 4)
            others += [np.where(np.arange(len(moves)) == index, x, point.at) for x in levels]
        tried = [(self.height(at, 2)[0], at) for at in others]
        starts = [(value, at) for value, at in tried if value > point.value - 0.1]
        if not point.is_settled or point.stderr > LOUD / 2:
            starts.append((point.value, point.at))
        if not starts:
            return point
        again = self.climb(max(starts, key=lambda start: start[0])[1], shape)
        if abs(again.value - point.value) < 0.3:  # each bears the other out
            again = replace(again, is_settled=True)
        return again if again.value > point.value - 0.1 else point

    def _log_room(self, shape: np.ndarray) -> float:
        rows = shape[~self.intensity]
        return float(np.linalg.slogdet(rows @ rows.T)[1] / 2)

    def walk(self, top: Point, index: int, side: int) -> tuple[list[Point], float]:
        """Follow one coordinate's profile down from `top`. Return its points, and where it ends.

        A value is ruled out once it is below the cutoff by two Monte Carlo errors. If none is, the
        end is zero for an intensity, and otherwise infinite.

        Fitted rates absorb part of the noise, so a short series makes an intensity look too small.
        A large one is therefore ruled out only if the profile adjusted for that agrees, by Cox and
        Reid (1987): it adds the log of the room that the rates have.
        """
        row = top.shape[index]
        wall, width = (self.lowest if side < 0 else self.highest)[index], math.sqrt(row @ row)
        ridge = top.shape @ row / width**2  # how the other coordinates follow this one
        shape = across = top.shape @ np.linalg.svd(row[None])[2][1:].T
        shape[index] = 0
        # On the scale of depth, the cutoff is at 1, and a quadratic profile is a straight line.
        inner, depth, step = top, 0.0, side * 1.2 * width
        points: list[Point] = []
        is_adjusted, peak = self.intensity[index] and side > 0, top.value + self._log_room(across)
        beyond: tuple[float, float] | None = None  # the nearest place ruled out, and its depth
        end = 0.0 if self.intensity[index] and side < 0 else side * math.inf
        while len(points) < MOST_POINTS and (here := inner.at[index]) != wall:
            start = np.clip(inner.at + step * ridge, self.lowest, self.highest)
            place = start[index]
            point = self.climb(start, shape)
            if point.value < top.value - self.cutoff:
                point = self._second_try(point, inner, across)
            points.append(point)
            allowed = self.cutoff + 2 * min(math.hypot(top.stderr, point.stderr), 1)
            drop = top.value - point.value
            if is_adjusted:
                peak = max(peak, adjusted := point.value + self._log_room(point.shape))
                drop = min(drop, peak - adjusted)
            deeper = math.sqrt(min(max(drop, 0) / allowed, 100))
            if deeper >= 1:
                beyond = (place, deeper)
            else:
                ridge, shape = (ridge + (point.at - inner.at) / (place - here)) / 2, point.shape
                step *= np.clip((1.1 - deeper) / max(deeper - depth, 0.01), 0.4, 2.5)
                inner, depth = point, deeper
            if beyond:
                gap, share = beyond[0] - inner.at[index], (1 - depth) / (beyond[1] - depth)
                end = inner.at[index] + share * gap
                # A straight line is near enough from a point close to the cutoff.
                if (1 - depth) * (beyond[1] - 1) < 0.05 and beyond[1] < 2 or abs(gap) < width / 50:
                    break
                step = gap * np.clip(share, 0.25, 0.9)
        return [point for point in points if math.isfinite(point.value)], end

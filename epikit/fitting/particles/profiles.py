"""Confidence intervals from profile likelihoods.

A coordinate's profile is the largest log-likelihood that the others can reach while it is held.
Its interval ends where the profile has fallen by a `cutoff` below the top (Venzon and Moolgavkar,
1988): for 95%, about half the 95% point of χ², 1.92.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from epikit.fitting.particles.response_surface import MAX_MONTE_CARLO_ERROR, Point, Surface

MAX_POINTS = 12  # on one side of a profile


@dataclass(frozen=True)
class Survey:
    """The `top`, and for each coordinate and side (-1 or 1) a profile's points and its end."""

    top: Point
    walks: dict[tuple[int, int], tuple[list[Point], float]]


def survey(
    surface: Surface, start: np.ndarray, count: int, cutoff: float, tick: Callable[[], None]
) -> Survey:
    """Find the top, and the profiles of the first `count` coordinates. `tick` follows each side."""
    first_axes = np.diag(np.where(surface.intensity, 0.3 * start, 0.1))
    best = surface.climb(start, first_axes)
    for tries_left in (2, 1, 0):  # a profile may come upon a higher peak
        is_held = best.axes.shape != first_axes.shape
        top = surface.climb(best.at, first_axes if is_held else best.axes, care=4)
        tick()
        if top.value == -math.inf:
            return Survey(top, {})
        walks = {}
        for index, side in product(range(count), (-1, 1)):
            points, _ = walks[index, side] = _walk(surface, top, index, side, cutoff)
            best = max([top, *points], key=lambda point: point.value - point.stderr)
            if best.is_above(top) and tries_left:
                break
            tick()
        else:
            break
    return Survey(top, walks)


def _walk(
    surface: Surface, top: Point, index: int, side: int, cutoff: float
) -> tuple[list[Point], float]:
    """Follow one coordinate's profile down from `top`. Return its points, and where it ends.

    A value is ruled out once it is below the cutoff by two Monte Carlo errors. If none is, the
    end is zero for an intensity, and otherwise infinite.

    Fitted rates absorb part of the noise, so a short series makes an intensity look too small.
    A large one is therefore ruled out only if the profile adjusted for that agrees, by Cox and
    Reid (1987): it adds the log of the volume that the rates can move in.
    """
    row, is_intensity = top.axes[index], surface.intensity[index]
    width, bound = math.sqrt(row @ row), (surface.lowest if side < 0 else surface.highest)[index]
    ridge = top.axes @ row / width**2  # how the other coordinates follow this one
    others = top.axes @ np.linalg.svd(row[None])[2][1:].T  # the axes that leave it alone
    others[index] = 0
    adjusted_top = top.value + _log_volume(surface, others)

    # Depth is the root of the fall, scaled so that the cutoff is at 1. On that scale a quadratic
    # profile is a straight line. We keep the furthest point inside, and the nearest beyond.
    inside, depth, axes, step = top, 0.0, others, side * 1.2 * width
    beyond: tuple[float, float] | None = None  # its place and its depth
    end = 0.0 if is_intensity and side < 0 else side * math.inf
    points: list[Point] = []
    while len(points) < MAX_POINTS and inside.at[index] != bound:
        # 1. Step along the ridge, hold the coordinate there, and climb in the others.
        start = np.clip(inside.at + step * ridge, surface.lowest, surface.highest)
        point = surface.climb(start, axes)
        if point.value < top.value - cutoff:
            point = _second_try(surface, point, inside, others)
        points.append(point)

        # 2. See how deep it lies.
        fall = top.value - point.value
        if is_intensity and side > 0:
            adjusted = point.value + _log_volume(surface, point.axes)
            adjusted_top = max(adjusted_top, adjusted)
            fall = min(fall, adjusted_top - adjusted)
        allowed = cutoff + 2 * min(math.hypot(top.stderr, point.stderr), 1)
        new_depth = math.sqrt(min(max(fall, 0) / allowed, 100))
        if new_depth >= 1:
            beyond = (start[index], new_depth)
        else:  # go on, aiming a little past the cutoff
            ridge = (ridge + (point.at - inside.at) / (start[index] - inside.at[index])) / 2
            step *= np.clip((1.1 - new_depth) / max(new_depth - depth, 0.01), 0.4, 2.5)
            inside, depth, axes = point, new_depth, point.axes

        # 3. Once the cutoff is bracketed, interpolate, and close in until a line is near enough.
        if beyond:
            place, far_depth = beyond
            gap, share = place - inside.at[index], (1 - depth) / (far_depth - depth)
            end = inside.at[index] + share * gap
            is_close = (1 - depth) * (far_depth - 1) < 0.05 and far_depth < 2
            if is_close or abs(gap) < width / 50:
                break
            step = gap * np.clip(share, 0.25, 0.9)
    return [point for point in points if math.isfinite(point.value)], end


def _second_try(surface: Surface, point: Point, inside: Point, axes: np.ndarray) -> Point:
    """Before `point` rules a value out, climb again from any other start that does as well.

    There are often two peaks: a narrow one at zero noise, and a broad one further out.
    """
    is_free = np.linalg.norm(axes, axis=1) > 0
    places = [np.where(is_free, inside.at, point.at)] if axes.size else []
    for index in np.flatnonzero(surface.intensity & is_free):
        level, width = point.at[index], max(math.hypot(*axes[index]), 0.1)
        levels = [level + width, level + 3 * width]
        if level > width / 4:
            levels.append(0.0)
        places += [np.where(np.arange(len(is_free)) == index, x, point.at) for x in levels]
    tried = [(surface.height(at, 2)[0], at) for at in places]
    starts = [(value, at) for value, at in tried if value > point.value - 0.1]
    if not point.is_settled or point.stderr > MAX_MONTE_CARLO_ERROR / 2:
        starts.append((point.value, point.at))
    if not starts:
        return point
    again = surface.climb(max(starts, key=lambda start: start[0])[1], axes)
    if abs(again.value - point.value) < 0.3:  # each bears the other out
        again = replace(again, is_settled=True)
    return again if again.value > point.value - 0.1 else point


def _log_volume(surface: Surface, axes: np.ndarray) -> float:
    rows = axes[~surface.intensity]
    return float(np.linalg.slogdet(rows @ rows.T)[1] / 2)

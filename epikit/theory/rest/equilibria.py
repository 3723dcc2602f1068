"""Rest points of the flows as written, with the noise left out."""

from typing import TYPE_CHECKING

import numpy as np

from epikit.core import Model
from epikit.support import Refusal, explained
from epikit.theory.rest.assumptions import check_steady, warn_of_jumps
from epikit.theory.rest.disease_free import settled
from epikit.theory.rest.newton import Field

if TYPE_CHECKING:
    import pandas as pd

_STABILITY = {-1: "stable", 0: "neutral", 1: "unstable"}
_NUDGES = 6


@explained
def equilibria(model: Model) -> "pd.DataFrame":
    """Return the non-negative rest points without noise, one a row.

    After the states come `kind` ("disease-free" or "endemic"), `stability`, `eigenvalue` (the
    largest real part) and `note`. A point is "stable", "unstable", "neutral" if that part is zero
    to rounding, or "undecided" where the rates have no slope. Totals that the flows conserve
    keep their starting values. A continuum of rest points gets one row, and `note` says so.
    The search is Newton's method from 300 starts, so it can miss a point.
    """
    import pandas as pd

    check_steady(model)
    warn_of_jumps(model)
    search = _Search(model)
    points, errors = search.field.newton(search.starts())
    is_sound = ~((points < 0) & search.non_negative | (abs(points) > 1e9)).any(axis=1)
    groups = _alike(points[is_sound], errors[is_sound])
    rows, seen = [], set()
    infected = np.isin(model.states, model.infected)
    for group, in_continuum in zip(groups, search.in_continuum(groups), strict=True):
        point, note = group[0], ""
        kind = "endemic" if point[infected].any() else "disease-free" if infected.any() else ""
        if in_continuum:
            if kind in seen:
                continue
            seen.add(kind)
            note = "one of a continuum of rest points"
        top = search.field.rate(group[:20], nobody_infected=kind == "disease-free")
        if np.isnan(top):
            note = "the rates have no finite slope here"
        stability = _STABILITY.get(np.sign(top), "undecided")
        rows.append([*(point * search.field.unit), kind, stability, top, note])
    rows.sort(key=lambda row: (row[-4], row[:-4]))
    return pd.DataFrame(rows, columns=[*model.states, "kind", "stability", "eigenvalue", "note"])


def _alike(points: np.ndarray, errors: np.ndarray) -> list[np.ndarray]:
    """Return the points that are not NaN, in groups that differ only by rounding."""
    groups, is_left = [], ~np.isnan(points).any(axis=1)
    margins = np.clip(errors, 1e-6 * abs(points), 1e-2 * abs(points))
    while is_left.any():
        first = is_left.argmax()
        is_near = (abs(points - points[first]) <= margins + margins[first]).all(axis=1)
        groups.append(points[is_left & is_near])
        is_left &= ~is_near
    return groups


class _Search:
    """Newton's method from many starts at once."""

    def __init__(self, model: Model) -> None:
        equations = model.equations
        self.non_negative = np.array(equations.non_negative)
        self.random = np.random.default_rng(0)
        start = np.array([*model.initial.values()])
        try:
            known = np.array([*settled(model, None, noise=True).state.values()])
        except Refusal:  # other rest points may still exist
            known = start
        people = np.array([x in equations.compartments for x in equations.states])
        unit = np.where(people, known[people].sum() or start[people].sum(), abs(known))
        unit[unit == 0] = 1
        self.known = np.array([known, start]) / unit
        self.field = Field(model, equations.states, tuple(equations.written_drift), start, unit)

    def starts(self) -> np.ndarray:
        n = len(self.non_negative)
        points = 10 ** self.random.uniform(-4, 1.5, (298, n))
        points[:100] = self.random.uniform(0, 1, (100, n))
        points[150:250] *= np.where(self.known[0], abs(self.known[0]), 1)  # for a small population
        points[200:] *= self.random.random((98, n)) < 0.6  # some on the faces
        signs = np.where(self.non_negative, 1, self.random.choice([-1, 1], (298, n)))
        return np.vstack([self.known, points * signs])

    def in_continuum(self, groups: list[np.ndarray]) -> list[bool]:
        """Return for each point whether small nudges come to rest at several others near it."""
        shape = (len(groups), _NUDGES, len(self.non_negative))
        points = np.reshape([group[0] for group in groups], (-1, 1, shape[2]))
        nudges = self.field.unresisted(points[:, 0], self.random.uniform(-1, 1, shape))
        reach = 1e-3 * abs(points).max(axis=2, keepdims=True, initial=1)
        nudged = points + reach * nudges / abs(nudges).max(axis=2, keepdims=True, initial=1)
        ends, errors = (x.reshape(shape) for x in self.field.newton(nudged.reshape(-1, shape[2])))
        ends[(abs(ends - points) > 10 * reach).any(axis=2)] = np.nan
        return [len(_alike(*found)) > 3 for found in zip(ends, errors, strict=True)]

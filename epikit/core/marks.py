"""Means and quantiles of the random marks of jumps, in bounded time and memory.

Where a law has no formula for its quantiles, SciPy searches for them. For whole numbers it adds
up every chance on the way, which a heavy tail makes endless. Such a law gets a table here.
"""

import warnings
from dataclasses import dataclass
from functools import lru_cache
from inspect import getattr_static
from typing import Any

import numpy as np
import sympy as sp

from epikit.core.formulas.algebra import can_expand
from epikit.core.formulas.codegen import function_of
from epikit.core.formulas.symbols import MARK, KnownMean, Mean
from epikit.support import Refusal

_TAIL = 1e-15
_COUNTED = 2**17  # whole numbers each side of the centre that get a row of their own


def mean_over_marks(expression: sp.Expr, law: Any, source: int, *, keep: bool = False) -> sp.Expr:
    """Return the mean of `expression` when `mark` has the distribution `law`.

    A factor in the mark alone becomes a number, or a `KnownMean` if we `keep` it. One that mixes
    the mark with parameters or states stays a `Mean`, which `Model.evaluate` works out.
    """
    if not expression.has(MARK):
        return expression
    if expression.is_Add:
        return sp.Add(*(mean_over_marks(term, law, source, keep=keep) for term in expression.args))
    outside, inside = expression.as_independent(MARK, as_Add=False)
    if inside.free_symbols == {MARK}:
        mean = numeric_mean(inside, law, {})
        return outside * (KnownMean(inside, mean) if keep else sp.Float(mean))
    if can_expand(inside) and (opened := sp.expand(inside, deep=False, log=False)).is_Add:
        return outside * mean_over_marks(opened, law, source, keep=keep)
    return outside * Mean(inside, source)


def numeric_mean(expression: sp.Expr, law: Any, values: dict[sp.Symbol, Any]) -> float:
    """Return the mean of `expression`, given `values` for every symbol but the mark."""
    if expression == MARK and (_has_formula(law, "_stats") or _has_formula(law, "_munp")):
        with np.errstate(all="ignore"):
            if np.isfinite(mean := float(law.mean())):
                return mean
    table = _table(law)
    with np.errstate(all="ignore"):
        code = function_of((MARK, *values), expression)
        terms = table.weights * code(table.marks, *values.values())
        mean = float(terms.sum())
    if np.isnan(terms).any():
        raise Refusal(
            f"{expression} has no value at mark = {table.marks[np.isnan(terms)][0]:.4g}: a jump to "
            "below zero has no logarithm or root. Use marks that keep it positive."
        )
    # Where the far tails still carry weight, the sum has not converged.
    if not np.isfinite(mean) or abs(terms[table.is_far]).sum() > 1e-4 * abs(terms).sum():
        raise Refusal(
            f"{expression} has no finite mean over these marks, or tails too heavy to find it. "
            "Use marks with lighter tails. Jumps with compensated=False simulate without a mean."
        )
    return mean


def quantiles(law: Any, chances: Any) -> np.ndarray:
    """Return `law.ppf(chances)`. A tabulated law is coarser, at 0.1%, past 131,072."""
    if _has_formula(law, "_ppf") or not hasattr(law, "pmf") or np.isnan(law.support()[0]):
        return law.ppf(chances)
    return _table(law).quantiles(chances)


def tail_marks(law: Any, chances: Any) -> np.ndarray:
    """Return marks with about these chances of a lower one, and then of a higher one."""
    chances = np.asarray(chances)
    if _has_formula(law, "_ppf"):
        return np.r_[law.ppf(chances), law.isf(chances)]
    return _table(law).quantiles(np.r_[chances, 1 - chances])


def extreme_marks(law: Any) -> np.ndarray:
    """Return the lowest, the middle and the highest mark worth probing: to a chance of 1e-12."""
    return tail_marks(law, [1e-12, 0.5])[:3]


def _has_formula(law: Any, method: str) -> bool:
    """Return whether the law's family has its own `method`, and not SciPy's general one."""
    from scipy.stats import rv_continuous, rv_discrete

    own = getattr_static(type(getattr(law, "dist", law)), method, None)
    return all(own is not getattr_static(kind, method) for kind in (rv_continuous, rv_discrete))


@dataclass(frozen=True)
class _Table:
    """Rising `marks`, and `weights` that make their sum a mean. Some are far out in a tail."""

    marks: np.ndarray
    weights: np.ndarray
    is_far: np.ndarray

    def quantiles(self, chances: Any) -> np.ndarray:
        # Each tail is summed from its own end, where tiny weights still count.
        below, above = np.cumsum(self.weights), np.cumsum(self.weights[:0:-1])[::-1]
        return self.marks[np.where(below[:-1] < 0.5, below[:-1], 1 - above).searchsorted(chances)]


@lru_cache(maxsize=32)
def _table(law: Any) -> _Table:
    family = getattr(law, "dist", law)
    if hasattr(family, "xk"):  # a table of values, perhaps shifted
        marks = family.xk - family.xk[0] + law.support()[0]
        return _Table(marks.astype(float), family.pk, np.zeros(len(marks), bool))
    is_whole, has_quantiles = hasattr(law, "pmf"), _has_formula(law, "_ppf")
    if has_quantiles and not is_whole:
        return _by_quantiles(law, panels=256)
    plain, shift, scale = _standard(law)
    # SciPy warns of its rounding far out in the tails. The total shows whether that matters.
    with warnings.catch_warnings(action="ignore"):
        marks, weights = _by_chances(plain) if is_whole else _by_density(plain)
    if not abs((total := np.nansum(weights)) - 1) < 1e-6:
        if has_quantiles or (_has_formula(law, "_cdf") and not is_whole):
            return _by_quantiles(law, panels=16)
        raise Refusal(
            f"The chances of these marks add up to {total:.7g} on epikit's grid, and not to 1: "
            "their law is too heavy-tailed or too uneven. Use a lighter or a smoother one."
        )
    marks, weights = marks[weights > 0], weights[weights > 0]
    beyond = np.array([np.cumsum(weights), np.cumsum(weights[::-1])[::-1]])
    # A tail needs no cut where the table reaches the law's last value.
    beyond[marks[[0, -1]] == plain.support()] = 1
    is_kept = beyond.min(axis=0) > _TAIL
    is_far = (beyond.min(axis=0) < 100 * _TAIL)[is_kept]
    is_far[[0, -1]] |= np.isinf(plain.support()) & (weights[is_kept][[0, -1]] < 1e-9)
    return _Table(shift + scale * marks[is_kept], weights[is_kept] / total, is_far)


def _standard(law: Any) -> tuple[Any, float, float]:
    """Return the law without its `loc` and `scale`, and those two."""
    if not hasattr(law, "dist"):
        return law, 0.0, 1.0
    shapes = (law.dist.shapes or "").replace(",", " ").split()
    given = dict(zip([*shapes, "loc", "scale"], law.args, strict=False)) | law.kwds
    shift, scale = given.pop("loc", 0.0), given.pop("scale", 1.0)
    return law.dist(**given), shift, scale


def _by_quantiles(law: Any, panels: int) -> _Table:
    # The mean of g is the integral of g(quantile(u)) over 0 < u < 1. Writing u = exp(-s) from
    # each end spreads Gauss-Legendre nodes far into both tails.
    nodes, node_weights = np.polynomial.legendre.leggauss(8)
    edges, width = np.linspace(np.log(2), -np.log(_TAIL), panels + 1, retstep=True)
    tail = np.exp(-(edges[:-1, None] + width * (nodes + 1) / 2))
    weights, tail = (tail * node_weights * width / 2).ravel(), tail.ravel()
    marks = np.r_[law.ppf(tail[::-1]), law.isf(tail)]
    return _Table(marks, np.r_[weights[::-1], weights], np.r_[tail[::-1], tail] < 100 * _TAIL)


def _by_density(law: Any) -> tuple[np.ndarray, np.ndarray]:
    # Steps in v are steps in y = exp(sinh v) that crowd towards 0 and stride towards infinity.
    v, step = np.linspace(-5, 5, 2001, retstep=True)
    y = np.exp(np.sinh(v))
    dy, (low, high) = y * np.cosh(v) * step, law.support()
    if np.isfinite([low, high]).all():
        marks, widths = low + (high - low) * y / (1 + y), (high - low) * dy / (1 + y) ** 2
    else:
        centre = low if np.isfinite(low) else high if np.isfinite(high) else 0.0
        marks, widths = centre + np.r_[-y[::-1], y], np.r_[dy[::-1], dy]
    inside = (low < marks) & (marks < high)
    return marks[inside], law.pdf(marks[inside]) * widths[inside]


def _by_chances(law: Any) -> tuple[np.ndarray, np.ndarray]:
    low, high = law.support()
    centre = law.ppf(0.5) if _has_formula(law, "_ppf") else np.clip(0, low, high)
    # Far out, a mark stands for a block of an odd number of values, with itself in the middle.
    blocks = 2 * np.round(_COUNTED / 2000 * 1.001 ** np.arange(230_000)) + 1
    widths = np.r_[np.ones(_COUNTED), blocks]
    steps = np.cumsum(widths) - (widths - 1) / 2
    marks, widths = centre + np.r_[-steps[::-1], 0, steps], np.r_[widths[::-1], 1, widths]
    for reach in (1e2, 1e4, 1e6, 1e15, np.inf):
        near = (low <= marks) & (marks <= high) & (abs(marks - centre) <= reach)
        weights = law.pmf(marks[near]) * widths[near]
        if weights.sum() > 0.9 and weights[abs(marks[near] - centre) > reach / 2].sum() < _TAIL:
            break
    return marks[near], weights

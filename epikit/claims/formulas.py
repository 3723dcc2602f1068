"""Checks of a printed formula. Every symbol counts as positive."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from epikit.claims.finding import Finding
from epikit.claims.text import Text, joined
from epikit.core import function_of
from epikit.core.formulas.algebra import try_to_factor
from epikit.core.formulas.parser import FUNCTIONS, parse
from epikit.core.formulas.symbols import KnownMean
from epikit.support import Refusal, as_code
from epikit.support.inputs import NAME, normalise

Formulas: TypeAlias = sp.Expr | Sequence[sp.Expr] | Mapping[str, sp.Expr]
SMALL_REPAIR = 4  # names, numbers and signs
_LONG = 14  # operations, past which the eye cannot find where two formulas differ
_TOO_LARGE = "The repair works, but changes too much to be called a misprint."


def formula(text: str) -> sp.Expr:
    """Read a printed formula, in any names: unlike `model.expr`, it admits a paper's shorthand.

    It has the grammar of a rate, and is never run. N stays a symbol.

    >>> formula("c1*log(S) + xi^2/2").free_symbols == set(sp.symbols("c1 S xi"))
    True
    """
    names = set(NAME.findall(normalise(text))) if isinstance(text, str) else set()
    return parse(text, names - {*FUNCTIONS, "ln"})


def identity(
    printed: Formulas, computed: Formulas, *, repaired: Formulas | None = None, note: Text = ""
) -> Finding:
    """Compare a printed formula with yours. For several, give lists, or dictionaries by left side.

    It holds by algebra, fails at a point where the two differ, and is otherwise open. It is a
    misprint if `repaired` is right, changes at most four names, numbers or signs of the printed
    formula, and keeps at least as many.
    """
    if isinstance(printed, Mapping):
        computed, repaired = _in_order(computed, printed), _in_order(repaired, printed)
    theirs, ours = _formulas(printed, "printed"), _formulas(computed, "computed")
    mended = theirs if repaired is None else _formulas(repaired, "repaired")
    if not theirs or not len(theirs) == len(ours) == len(mended):
        raise Refusal("printed, computed and repaired need one formula each, or equally many.")
    lefts = [f"{left} = " for left in printed] if isinstance(printed, Mapping) else [""] * len(ours)
    shown = joined(zip(lefts, theirs, strict=True), "\n")
    equal = [*map(_equal, theirs, ours)]
    if False not in equal:
        if None in equal:
            return Finding("open", "algebra", shown, "No proof, and no difference found.", note)
        same = f"Worked out afresh, {'each' if len(ours) > 1 else 'it'} equals what is printed."
        return Finding("holds", "algebra", shown, same, note)
    wrong = [k for k, same in enumerate(equal) if not same]
    found = [_difference(lefts[k], theirs[k], ours[k], mended[k]) for k in wrong]
    if len(wrong) < len(ours):
        found.append("The rest is as printed.")
    verdict = "fails"
    if repaired is not None and all(map(_equal, mended, ours)):
        verdict = "misprint" if _is_small(theirs, mended) else "fails"
        found += [] if verdict == "misprint" else [_TOO_LARGE]
    return Finding(verdict, "algebra", shown, joined(found, "\n"), note)


def inequality(
    smaller: sp.Expr,
    larger: sp.Expr,
    *,
    printed: Text | None = None,
    repaired: sp.Expr | None = None,
    note: Text = "",
) -> Finding:
    """Check that `smaller` ≤ `larger`. If the paper prints only one side, say what in `printed`.

    It holds by an argument from signs, fails by a counterexample, and is otherwise open.
    `repaired` is a small change to `larger`, as in `identity`.
    """
    (smaller,), (larger,) = _formulas(smaller, "smaller"), _formulas(larger, "larger")
    shown = (smaller, " ≤ ", larger) if printed is None else printed
    if _never_negative(larger - smaller):
        found = "It is true for all positive values, by the signs of the terms in the difference."
        return Finding("holds", "algebra", shown, found, note)
    example = _exceeds(smaller, larger)
    if example is None:
        return Finding("open", "algebra", shown, "No counterexample, and no proof by signs.", note)
    mended = [] if repaired is None else _formulas(repaired, "repaired")
    if not (mended and _never_negative(mended[0] - smaller)):
        return Finding("fails", "algebra", shown, example, note)
    if not _is_small([larger], mended):
        return Finding("fails", "algebra", shown, (example, " ", _TOO_LARGE), note)
    return Finding("misprint", "algebra", shown, (example, " It holds with ", *mended, "."), note)


def _in_order(formulas: Any, printed: Mapping[str, sp.Expr]) -> Any:
    if not isinstance(formulas, Mapping):
        return formulas
    if set(formulas) != set(printed):
        raise Refusal(f"Each dictionary needs the printed one's keys: {as_code([*printed])}.")
    return [formulas[left] for left in printed]


def _formulas(given: Any, what: str) -> list[sp.Expr]:
    given = list(given.values()) if isinstance(given, Mapping) else given
    formulas = list(given) if isinstance(given, list | tuple | sp.MatrixBase) else [given]
    for term in formulas:
        # SymPy would run text as Python.
        if not isinstance(term, sp.Expr | int | float):
            raise TypeError(
                f"{what} holds {as_code(term)}, which is not a SymPy formula. Read text first, "
                "with model.expr(text), or with ek.claims.formula(text) if it has other names."
            )
    # Symbols of one name differ in SymPy when their assumptions do.
    exact = [sp.nsimplify(f, rational=True) if isinstance(f, float) else sp.S(f) for f in formulas]
    return [f.xreplace({x: sp.Symbol(x.name) for x in f.free_symbols}) for f in exact]


def _positive(term: sp.Expr) -> sp.Expr:
    means = {mean: sp.Float(mean.value) for mean in term.atoms(KnownMean)}
    return term.xreplace(means | {x: sp.Dummy(positive=True) for x in term.free_symbols})


def _equal(first: sp.Expr, second: sp.Expr) -> bool | None:
    if (first - second).has(sp.nan, sp.zoo):
        return None
    gap = sp.expand(_positive(first - second))
    if gap == 0 or sp.cancel(gap) == 0:
        return True
    # Algebra that does not reach zero shows nothing, but a point does.
    if _exceeds(first, second) or _exceeds(second, first):
        return False
    return True if sp.simplify(gap) == 0 else None


def _never_negative(gap: sp.Expr) -> bool:
    forms = (sp.S, sp.expand, lambda gap: try_to_factor(sp.together(sp.expand(gap))))
    return any(form(_positive(gap)).is_nonnegative for form in forms)


def _exceeds(smaller: sp.Expr, larger: sp.Expr) -> Text | None:
    """Return a point, as round as can be found, at which `smaller` is the larger."""
    symbols = tuple(sorted(sp.Tuple(smaller, larger).free_symbols, key=str))
    powers = np.random.default_rng(0).uniform(-1, 1, (len(symbols), 4000)) * np.linspace(0, 4, 4000)
    points = np.hstack([10.0 ** np.round(powers), np.round(10.0**powers, 4)])
    try:
        with np.errstate(all="ignore"):
            low, high = (function_of(symbols, side)(*points) for side in (smaller, larger))
            low, high = low + np.zeros(8000), high + np.zeros(8000)
            suspects = np.flatnonzero(low - high > 1e-9 * (abs(low) + abs(high)))
    except Refusal:  # a function that has no numeric form
        return None
    for k in suspects[:20]:
        point = dict(zip(symbols, points[:, k].tolist(), strict=True))
        # Floating point can lose every digit of a difference, so look again with fifty.
        exact = {x: sp.Float(repr(value), 50) for x, value in point.items()}
        gap = sp.N((smaller - larger).xreplace(exact), 50)
        if gap.is_real and gap > 1e-9 * (abs(low[k]) + abs(high[k])) + 1e-25:
            at = [(x, f" = {value:g}") for x, value in point.items() if value != 1]
            rest = "all else 1" if at else "every symbol 1"
            place = joined([*at, rest] if len(at) < len(point) else at, ", ")
            sizes = f"left side is {low[k]:.4g}, and the right only {high[k]:.4g}."
            sizes = sizes.replace("-", "−")
            return ("With ", place, ", the ", sizes) if symbols else f"The {sizes}"
    return None


def _difference(left: str, printed: sp.Expr, computed: sp.Expr, repaired: sp.Expr) -> Text:
    """Show the right formula in the paper's own form, or else just where it differs."""
    right = repaired if _equal(repaired, computed) else computed
    theirs, ours = set(sp.Add.make_args(printed)), set(sp.Add.make_args(right))
    if sp.count_ops(right) > _LONG and theirs & ours:
        extra, missing = sp.Add(*(theirs - ours)), sp.Add(*(ours - theirs))
        if not extra or not missing:
            return (
                left,
                "the printed formula, ",
                ("less ", extra) if extra else ("plus ", missing),
            )
        if sp.count_ops(missing) <= 3 * _LONG:
            return (left, "the printed formula, with ", missing, " in place of ", extra)
    return (left, right)


def _is_small(printed: list[sp.Expr], repaired: list[sp.Expr]) -> bool:
    def signs(term: sp.Expr) -> Counter[str]:
        return Counter(re.findall(r"[\w.]+|-", str(term)))

    pairs = [(signs(a), signs(b)) for a, b in zip(printed, repaired, strict=True)]
    changed = sum(max((a - b).total(), (b - a).total()) for a, b in pairs)
    return changed <= min(SMALL_REPAIR, sum((a & b).total() for a, b in pairs))

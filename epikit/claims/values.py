"""Checks of printed numbers, and of limits and signs against a simulation."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation

import numpy as np

from epikit.claims.finding import Finding, require_note
from epikit.claims.text import Text, joined
from epikit.support import Refusal, as_code, one_of
from epikit.theory.growth.rate import Growth

ERRORS = 4  # a simulation counts against a claim only beyond this many standard errors
PRECISION = 0.2  # and supports an equality only if that margin is within this share of it
_RELATIONS = {"=": "=", "==": "=", "≤": "≤", "<=": "≤", "≥": "≥", ">=": "≥"}


def numbers(
    printed: Mapping[str, str],
    computed: Sequence[float],
    *,
    repaired: Sequence[float] | None = None,
    note: Text = "",
) -> Finding:
    """Compare numbers as printed, such as {"R₀": "1.0286"}, to within one in their last digit.

    `repaired` are your values after a change to one input, which `note` must state. It makes a
    misprint only of numbers with three digits or more in all: fewer could match by luck.
    """
    theirs = _decimals(printed)

    def listed(values: Sequence[float]) -> str:
        return ", ".join(f"{name} = {x:.6g}" for name, x in zip(printed, values, strict=True))

    def match(values: Sequence[float]) -> bool:
        pairs = zip(theirs, values, strict=True)
        return all(abs(a - Decimal(f"{b:.14g}")).scaleb(-_place(a)) < 1 for a, b in pairs)

    ours, mended = _floats(computed, printed), repaired is not None and _floats(repaired, printed)
    verdict, found = "fails", f"{listed(ours)}."
    if np.isnan(ours).any():
        verdict = "open"
    elif match(ours):
        verdict = "holds"
    elif mended:
        require_note(note)
        found += f" With the repair, {listed(mended)}."
        if np.isnan(mended).any():
            verdict = "open"
        elif match(mended) and sum(len(a.as_tuple().digits) for a in theirs) >= 3:
            verdict = "misprint"
    shown = ", ".join(f"{name} = {value}" for name, value in printed.items())
    return Finding(verdict, "arithmetic", shown, found, note)


def simulated(
    found: np.ndarray | Growth,
    relation: str,
    target: float,
    *,
    of: Text = "",
    printed: Text = "",
    slack: float = 0.0,
    note: Text = "",
) -> Finding:
    """Check that a mean over paths, or a growth rate, is "=", "<=" or ">=" the `target`.

    `found` has one value a path, and `of` says what they are. The margin is four standard errors
    plus `slack`, for a known bias such as a transient. A claim fails beyond the margin, and a
    bound holds only by more than it. An equality holds within it, if four errors are at most a
    fifth of the target plus `slack`. Anything else is open.
    """
    relation = _RELATIONS[one_of(relation, _RELATIONS, "a relation")]
    if isinstance(found, Growth):
        value, error, evidence = found.value, found.stderr, found.evidence
        text: Text = (of or "The growth rate", " is ")
    else:
        samples = np.asarray(found, dtype=float)
        if samples.ndim != 1 or len(samples) < 2:
            raise Refusal(
                f"simulated needs one value a path, on two paths or more, but got the shape "
                f'{samples.shape}. Give run.time_average("I"), say, or run["I"][:, -1].'
            )
        with np.errstate(all="ignore"):
            value, error = samples.mean(), samples.std(ddof=1) / math.sqrt(len(samples))
        evidence, text = "simulation", (f"Over {len(samples)} paths, ", of or "it", " averages ")
    shown = f"{value:.4g} ± {error:.1g}" if error else f"{value:.6g}"
    wanted = {"=": "", "≤": "at most ", "≥": "at least "}[relation]
    text = (
        text,
        f"{shown}, where the claim needs {wanted}{target:.{4 if error else 6}g}.".replace("-", "−"),
    )
    rounding = 1e-12 * abs(target)
    margin = ERRORS * error + slack
    excess = {"=": abs(value - target), "≤": value - target, "≥": target - value}[relation]
    verdict = "open"
    if isinstance(found, Growth) and _in_doubt(found):
        text = joined([text, found.note], " ")
    elif excess > margin + rounding:
        verdict = "fails"
    elif relation != "=":
        verdict = "holds" if excess <= rounding - margin else "open"
    elif excess <= margin + rounding and ERRORS * error <= PRECISION * abs(target) + slack:
        verdict = "holds"
    return Finding(verdict, evidence, printed, text, note)


def outcome(expected: str, growth: Growth, *, printed: Text = "", note: Text = "") -> Finding:
    """Check that a rare infection "grows" or "decays", given the result of `ek.growth_rate`."""
    one_of(expected, ["grows", "decays"], "an outcome")
    if not isinstance(growth, Growth):
        raise TypeError(f"outcome was given {as_code(growth)}. Give it ek.growth_rate(model).")
    verdict = {expected: "holds", "undecided": "open"}.get(growth.verdict, "fails")
    found = f"The growth rate of a rare infection: {growth.summary}."
    if verdict == "open":
        found += f" {growth.note}"
    return Finding(verdict, growth.evidence, printed, found, note)


def _in_doubt(growth: Growth) -> bool:
    """Return whether a rate is undecided for a reason other than its being near zero."""
    return growth.verdict == "undecided" and not abs(growth.value) <= 2 * growth.stderr


def _decimals(printed: Mapping[str, str]) -> list[Decimal]:
    try:
        decimals = [Decimal(text.replace("−", "-")) for text in printed.values()]
        if decimals and all(number.is_finite() for number in decimals):
            return decimals
    except (AttributeError, InvalidOperation):
        pass
    raise TypeError(
        f"printed is {as_code(printed)}. Give each number a name, and put it in quotes so that its "
        'last digit is kept: {"R₀": "1.020"}.'
    )


def _place(number: Decimal) -> int:
    return int(number.as_tuple().exponent)


def _floats(values: Sequence[float], printed: Mapping[str, str]) -> list[float]:
    floats = np.asarray(values, dtype=float).ravel().tolist()
    if len(floats) != len(printed):
        raise Refusal(f"Give one value for each of {', '.join(printed)}; you gave {len(floats)}.")
    return floats

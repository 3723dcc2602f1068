"""Symbolic work of bounded size. SymPy has no time limit, so it is asked only what is small."""

import math
import random
import sys
from collections.abc import Iterator
from functools import lru_cache
from itertools import count

import sympy as sp

from epikit.support import NoFormula

MAX_TERMS = 300  # that a product is multiplied out into
MAX_FACTORED = 20_000  # terms × degree × names of a formula that is factored
MAX_DEGREE = 30
MAX_CALLS = 5_000_000  # of Python functions in one attempt to factor: a few seconds
MAX_PARTS = 2000  # names, numbers and operations in a formula
PRIME = 2**61 - 1


class TooLong(NoFormula):
    """A formula has outgrown what anyone could read."""


def readable(formula: sp.Expr, advice: str = "") -> sp.Expr:
    """Return `formula`, or raise `TooLong`."""
    if _parts(formula) > MAX_PARTS:
        raise TooLong(f"The formula would have more than {MAX_PARTS:,} parts. {advice}".strip())
    return formula


def multiplied_out(formula: sp.Expr) -> sp.Expr:
    """Return `formula` with its products of sums opened, in each term where that gives few."""
    terms = sp.Add.make_args(formula)
    return sp.Add(*(sp.expand_mul(term) if can_expand(term) else term for term in terms))


def factored(formula: sp.Expr) -> sp.Expr:
    """Return `formula` in factors, or as it is if finding them could take long."""
    return try_to_factor(formula) if can_factor(formula) else formula


class _OutOfCalls(BaseException):
    """Not an Exception, so that nothing on the way catches it."""


def try_to_factor(formula: sp.Expr) -> sp.Expr:
    """Return `formula` in factors, or as it is if SymPy runs out of calls three times.

    With many names, SymPy factors by way of a random point, and a rare one takes it hours.
    """
    if len(formula.free_symbols) < 4 or sys.gettrace():  # a debugger has the one hook
        return sp.factor(formula)
    for _ in range(3):
        calls = count()

        def tick(*_: object, calls: Iterator[int] = calls) -> None:
            if next(calls) > MAX_CALLS:
                raise _OutOfCalls

        sys.settrace(tick)
        try:
            return sp.factor(formula)
        except _OutOfCalls:
            continue
        finally:
            sys.settrace(None)
    return formula


def can_expand(formula: sp.Expr) -> bool:
    """Return whether `formula`, and all inside it, has few terms when multiplied out."""
    if isinstance(formula, sp.Heaviside | sp.Max | sp.Min):  # SymPy ponders each term's sign
        return sum(map(_terms, formula.args)) <= 10 and all(map(can_expand, formula.args))
    return _terms(formula) <= MAX_TERMS and all(map(can_expand, formula.args))


def can_factor(formula: sp.Expr) -> bool:
    """Return whether SymPy is quick to put `formula` over one denominator and factor it."""
    if formula.is_Mul or (formula.is_Pow and formula.exp.is_Integer):
        return all(map(can_factor, formula.args))  # each part is factored on its own
    names = len(formula.atoms(sp.Symbol, sp.Function))
    work = max(_fraction(formula)) * _degree(formula) * names
    return work <= MAX_FACTORED and _degree(formula) <= MAX_DEGREE and can_expand(formula)


@lru_cache(maxsize=4096)
def fingerprint(formula: sp.Expr) -> int:
    """Return the exact value at a random point, modulo a prime: 0 if the formula is always 0.

    A function or a root counts as one more name, so identities between those are not seen.
    """
    if formula.is_Rational or formula.is_Float:
        exact = sp.Rational(formula)
        return exact.p * pow(exact.q, PRIME - 2, PRIME) % PRIME
    if formula.is_Add or formula.is_Mul:
        return (sum if formula.is_Add else math.prod)(map(fingerprint, formula.args)) % PRIME
    if formula.is_Pow and formula.exp.is_Integer:
        return pow(fingerprint(formula.base), int(formula.exp) % (PRIME - 1), PRIME)
    return random.Random(sp.srepr(formula, order="none")).randrange(1, PRIME)


@lru_cache(maxsize=4096)
def _parts(formula: sp.Expr) -> int:
    return 1 + sum(map(_parts, formula.args))


@lru_cache(maxsize=4096)
def _terms(formula: sp.Expr) -> int:
    if formula.is_Add or formula.is_Mul:
        return (sum if formula.is_Add else math.prod)(map(_terms, formula.args))
    power = _whole_power(formula)
    terms = _raised(_terms(formula.base), abs(power)) if power else 1
    return 1 if power < 0 and terms <= MAX_TERMS else terms  # a denominator opens no product


@lru_cache(maxsize=4096)
def _fraction(formula: sp.Expr) -> tuple[int, int]:
    """Return bounds on the terms above and below the line, over one denominator."""
    if power := _whole_power(formula):
        above, below = (_raised(terms, abs(power)) for terms in _fraction(formula.base))
        return (above, below) if power > 0 else (below, above)
    if not (formula.is_Add or formula.is_Mul):
        return 1, 1
    parts = [_fraction(part) for part in formula.args]
    if formula.is_Mul:
        return math.prod(above for above, _ in parts), math.prod(below for _, below in parts)
    factors = {factor for term in formula.args for factor in sp.Mul.make_args(term)}
    below_line: dict[sp.Expr, int] = {}  # of the powers of one base, only the highest counts
    for factor in factors:
        base = factor.as_base_exp()[0]
        below_line[base] = max(below_line.get(base, 1), _fraction(factor)[1])
    common = math.prod(below_line.values())
    return sum(above * common // below for above, below in parts), common


@lru_cache(maxsize=4096)
def _degree(formula: sp.Expr) -> int:
    if formula.is_Add or formula.is_Mul:
        return (max if formula.is_Add else sum)(map(_degree, formula.args))
    if formula.is_Number:
        return 0
    # SymPy reads x^(7/10) as the seventh power of x^(1/10), and exp(7 x) as that of exp(x).
    base, exponent = formula.as_base_exp()
    numbers = [term.as_coeff_Mul(rational=True)[0] for term in sp.Add.make_args(exponent)]
    return sum(abs(number.p) for number in numbers) * (_degree(base) if formula.is_Pow else 1)


def _whole_power(formula: sp.Expr) -> int:
    """Return the whole part of a power's exponent, which is what SymPy multiplies out."""
    return int(formula.exp.as_coeff_Add()[0]) if formula.is_Pow else 0


def _raised(terms: int, power: int) -> int:
    """Return the terms in a power of a sum. Past any limit, the count need not be exact."""
    return math.comb(min(terms, 10**6) + min(power, 10**4) - 1, min(power, 10**4))

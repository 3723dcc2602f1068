"""The slope of a rate as the infected fall to zero, where plain substitution would give 0/0."""

from collections.abc import Sequence

import sympy as sp

from epikit.core.formulas.algebra import can_expand

_FALLBACKS = 2  # uses of l'Hôpital's rule inside one another


def slope_at_zero(term: sp.Expr, state: sp.Symbol, infected: Sequence[sp.Symbol]) -> sp.Expr:
    """Return the limit of ∂term/∂state as all the infected fall to zero from above.

    The limit holds for all values of the parameters: that of I^p has the factor 0^(p - 1), which
    computes as 1, 0 or inf. Where no slope exists, the result is SymPy's nan, or computes as inf
    or NaN. That includes max(I, J), whose slope depends on the mix of the infected.

    >>> I, p = sp.symbols("I p")
    >>> [slope_at_zero(term, I, [I]) for term in (I**p, sp.Max(I, 0), sp.sqrt(I))]
    [0**(p - 1)*p, 1, nan]
    """
    if not sp.S(term).has(state):
        return sp.S.Zero
    slope = _derivative(term, state)
    plain = slope.xreplace(dict.fromkeys(infected, sp.S.Zero))
    if not (plain.has(sp.nan, sp.zoo) or any(h.has(*infected) for h in slope.atoms(sp.Heaviside))):
        return plain
    size, mix = sp.Dummy(), {y: sp.Dummy(positive=True) for y in infected}
    try:
        order, factor = _leading(slope.xreplace({y: size * mix[y] for y in infected}), size, 0)
    except (TypeError, ValueError):  # SymPy refuses to compare an infinite value
        return sp.nan
    limit = factor * _zero_to(order)
    shares = [share for share in mix.values() if limit.has(share)]
    first, last = (
        limit.xreplace({share: sp.Rational(1, 1000**k) for k, share in enumerate(ranked)})
        for ranked in (shares, shares[::-1])
    )
    if first != last:
        # Whether the mix matters can depend on the parameters. If it does, this divides by zero.
        margin = first**2 / 10**18 - (first - last) ** 2
        first /= sp.Heaviside(margin, 1) if can_expand(margin) else sp.nan
    return sp.nan if first.has(sp.nan, sp.zoo) else first


def _derivative(term: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    # SymPy would go through every term and factor, though most do not have the symbol.
    if term == symbol:
        return sp.S.One
    if term.is_Add:
        return sp.Add(*(_derivative(part, symbol) for part in term.args if part.has(symbol)))
    if term.is_Mul and len(varying := [part for part in term.args if part.has(symbol)]) == 1:
        return sp.Mul(*(_derivative(x, symbol) if x in varying else x for x in term.args))
    return term.diff(symbol).replace(sp.DiracDelta, lambda *_: sp.S.Zero)


def _zero_to(order: sp.Expr) -> sp.Expr:
    # SymPy would turn 0^(-p) into a power of infinity, which cannot be computed.
    return sp.S.Zero ** (sp.Max(order, -1) if order.is_Mul else order)


def _leading(term: sp.Expr, size: sp.Symbol, depth: int) -> tuple[sp.Expr, sp.Expr]:
    """Return n and c for which term / size^n tends to c."""
    if term == size or not term.has(size):
        return (sp.S.One, sp.S.One) if term == size else (sp.S.Zero, term)
    if term.is_Pow and not term.exp.has(size):
        order, factor = _leading(term.base, size, depth)
        return order * term.exp, factor**term.exp
    parts = [_leading(part, size, depth) for part in term.args]
    if term.is_Mul:
        return sp.Add(*(n for n, _ in parts)), sp.Mul(*(c for _, c in parts))
    if isinstance(term, sp.Heaviside):  # only the sign counts, however small the value
        return sp.S.Zero, sp.Heaviside(parts[0][1], term.args[1])
    order = sp.Min(*(n for n, _ in parts)) if term.is_Add else sp.S.Zero
    factor = term.func(*(c * _zero_to(n - order) for n, c in parts))
    if factor == 0 and order == 0 and depth < _FALLBACKS:  # as in 1 - exp(-I), or max(I, 0)
        order, factor = _leading(_derivative(term, size), size, depth + 1)
        return order + 1, factor / (order + 1)
    return order, factor

"""The symbols that belong to no one model: time, the regime, a jump's mark, and means."""

from typing import Any

import sympy as sp
from sympy.core.expr import AtomicExpr

TIME = sp.Symbol("t")
MARK = sp.Symbol("mark")
REGIME = sp.Symbol("regime")


class Mean(sp.Function):
    """`Mean(g, j)` is the mean of g over the marks of the model's jump source j."""

    @property
    def free_symbols(self) -> set[sp.Basic]:
        return self.args[0].free_symbols - {MARK}

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        slope = self.args[0].diff(symbol)
        return Mean(slope, self.args[1]) if slope.has(MARK) else slope

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        power = f"^{{{exp}}}" if exp else ""
        return rf"\mathbb{{E}}\left[{printer._print(self.args[0])}\right]{power}"


class KnownMean(AtomicExpr):
    """A mean whose `value` is known. It computes as that number, and shows as the mean it is."""

    is_number = is_NumberSymbol = is_commutative = is_real = True
    inside: sp.Expr
    value: float

    def __new__(cls, inside: sp.Expr, value: float) -> "KnownMean":
        mean = super().__new__(cls)
        mean.inside, mean.value = inside, value
        return mean

    def _hashable_content(self) -> tuple[sp.Expr, float]:
        return self.inside, self.value

    __getnewargs__ = _hashable_content

    def _eval_evalf(self, precision: int) -> sp.Float:
        return sp.Float(self.value, precision=precision)

    def _sympystr(self, printer: Any) -> str:
        return f"E[{printer._print(self.inside)}]"

    def _latex(self, printer: Any) -> str:
        return rf"\mathbb{{E}}\left[{printer._print(self.inside)}\right]"

    def _sympyrepr(self, printer: Any) -> str:
        return f"({self.value!r})"  # a power must not take a minus sign apart

    _pythoncode = _numpycode = _mpmathcode = _lambdacode = _sympyrepr  # for SymPy's lambdify


class ByRegime(sp.Function):
    """`ByRegime(regime, k, a, b, …)` is a in regime 0, b in regime 1, and so on.

    It stands for the model's parameter number k, or for none if k is -1.
    """

    @classmethod
    def eval(cls, regime: sp.Expr, k: sp.Integer, *values: sp.Expr) -> sp.Expr | None:
        if regime.is_Number and float(regime) in range(len(values)):
            return values[int(regime)]
        return values[0] if k == -1 and len(set(values)) == 1 else None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return ByRegime(self.args[0], -1, *(value.diff(symbol) for value in self.args[2:]))

    def _sympystr(self, printer: Any) -> str:
        values = (f"{float(v):g}" if v.is_Number else printer._print(v) for v in self.args[2:])
        return f"[{', '.join(values)}][{printer._print(self.args[0])}]"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        regime, _, *values = map(printer._print, self.args)
        cases = r" \\ ".join(f"{value} & {regime} = {i}" for i, value in enumerate(values))
        power = f"^{{{exp}}}" if exp else ""
        return rf"\left(\begin{{cases}}{cases}\end{{cases}}\right){power}"

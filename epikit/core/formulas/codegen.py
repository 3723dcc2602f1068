"""Turn SymPy expressions into Python, for NumPy arrays and numba alike, or into JavaScript.

Only numbers, a fixed set of functions and names made up here reach the generated text, so
nothing that a user typed is ever run, and a state called `e` or `lambda` is harmless.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from sympy.printing.str import StrPrinter

from epikit.core.formulas.symbols import TIME, Mean
from epikit.support import Refusal

if TYPE_CHECKING:
    from epikit.core.equations import Equations


@dataclass(frozen=True)
class Language:
    """All that another language spells unlike Python. The last four are for the compiler."""

    library: str = "np"
    inf: str = "np.inf"
    nan: str = "np.nan"
    whole_power: str = "({})**{}"
    power: str = "np.power({}, {})"
    extreme: str = "imum"  # the ending of max and min
    one_if_zero: str = "({0} + ({0} == 0))"
    refuse_rate: str = "if {} < 0: raise NegativeRate({})"
    matrix_entry: str = "work[0, {}, {}]"
    vector_entry: str = "work[1, 0, {}]"
    exponentiate: str = "exponentiate"


PYTHON = Language()
JAVASCRIPT = Language(
    library="Math",
    inf="Infinity",
    nan="NaN",
    whole_power="Math.pow({}, {})",
    power="Math.pow({}, {})",
    extreme="",
    one_if_zero="({0} == 0 ? 1 : {0})",  # adding a boolean is slow
    refuse_rate="if ({} < 0) work.refuse({})",
    matrix_entry="work.matrix[{}][{}]",
    vector_entry="work.vector[{}]",
    exponentiate="work.exponentiate",
)


class _Printer(StrPrinter):
    def __init__(self, names: Mapping[sp.Expr, str], language: Language) -> None:
        super().__init__({"order": "none"})
        self.names, self.language = names, language

    def _print(self, expr: sp.Expr, **options: Any) -> str:
        language, library = self.language, self.language.library
        if expr in self.names:
            return self.names[expr]
        if expr.is_Number or expr.is_NumberSymbol:
            return repr(float(expr)).replace("inf", language.inf).replace("nan", language.nan)
        if expr.is_Symbol:
            raise Refusal(f'"{expr}" is not a state or a parameter of this model.')
        if expr.is_Add or expr.is_Mul:
            return super()._print(expr, **options)
        inside = [self._print(argument) for argument in expr.args]
        kind = type(expr).__name__
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return language.whole_power.format(inside[0], expr.exp)
        if expr.is_Pow and expr.exp.is_Number and expr.exp < 0:
            return f"(1.0/({self._print(expr.base**-expr.exp)}))"
        if expr.is_Pow:
            root = expr.exp == sp.S.Half
            return f"{library}.sqrt({inside[0]})" if root else language.power.format(*inside)
        if kind in ("Max", "Min"):  # NumPy's pass a NaN on, where Python's max would hide it
            return reduce(
                lambda a, b: f"{library}.{kind.lower()}{language.extreme}({a}, {b})", inside
            )
        if kind == "Heaviside":
            return f"(1.0*({inside[0]} > 0) + {inside[1]}*({inside[0]} == 0))"
        if kind == "ByRegime":
            picks = (f"({inside[0]} == {i})*({value})" for i, value in enumerate(inside[2:]))
            return f"({' + '.join(picks)})"
        if kind == "_OneIfZero":
            return language.one_if_zero.format(inside[0])
        if kind == "DiracDelta":  # the slope of a step, which is zero wherever it exists
            return "0.0"
        if kind in ("exp", "expm1", "log", "sin", "cos", "tan", "Abs", "sign"):
            return f"{library}.{kind.lower()}({inside[0]})"
        raise Refusal(f"{expr} uses {kind}, which epikit cannot compute. Write it another way.")


class _OneIfZero(sp.Function):
    """Its argument, or 1 where that is 0."""


def _zero_if_empty(expression: sp.Expr, people: Sequence[sp.Symbol]) -> sp.Expr:
    """Make S*I/(S + I) zero with nobody there, and not 0/0: nothing leaves an empty group."""

    def vanishes(factor: sp.Expr, nobody: dict[sp.Symbol, sp.Expr]) -> bool:
        base, exponent = factor.as_base_exp()
        return base.xreplace(nobody) == 0 and not exponent.could_extract_minus_sign()

    def mended(product: sp.Expr) -> sp.Expr:
        safe = {}
        for power in product.atoms(sp.Pow):
            if power.exp.could_extract_minus_sign() and power.base.args:
                nobody = dict.fromkeys(power.base.free_symbols & {*people}, sp.S.Zero)
                above = (factor for factor in product.args if not factor.has(power))
                if vanishes(power.base, nobody) and any(vanishes(f, nobody) for f in above):
                    safe[power] = _OneIfZero(power.base) ** power.exp
        return product.xreplace(safe)

    may_divide = people and expression.args and expression.has(sp.Pow)
    return expression.replace(lambda part: part.is_Mul, mended) if may_divide else expression


def straight_line(
    expressions: Sequence[sp.Expr],
    names: Mapping[sp.Expr, str],
    language: Language = PYTHON,
    *,
    people: Sequence[sp.Symbol] = (),
) -> tuple[list[str], list[str]]:
    """Return assignments of the shared parts of `expressions`, and the code for each.

    For rates, `people` are the compartments.
    """
    stand_ins = {known: sp.Dummy() for known in names if not known.is_Symbol}
    plain = [_zero_if_empty(sp.S(term).xreplace(stand_ins), people) for term in expressions]
    shared, results = sp.cse(plain, sp.numbered_symbols(cls=sp.Dummy), order="none")
    local = {stand_ins.get(known, known): name for known, name in names.items()}
    local |= {symbol: f"c{i}" for i, (symbol, _) in enumerate(shared)}
    printer = _Printer(local, language)
    lines = [f"{local[symbol]} = {printer.doprint(value)}" for symbol, value in shared]
    return lines, [printer.doprint(result) for result in results]


def define(name: str, arguments: str, body: Sequence[str]) -> str:
    """Return the source of a function."""
    return "\n    ".join([f"def {name}({arguments}):", *body]) + "\n"


def _build(arguments: str, body: Sequence[str]) -> Callable[..., Any]:
    namespace: dict[str, Any] = {"np": np}
    exec(define("generated", arguments, body), namespace)
    return namespace["generated"]


@lru_cache(maxsize=512)
def function_of(symbols: tuple[sp.Symbol, ...], expression: sp.Expr) -> Callable[..., Any]:
    """Return `expression` as a function with one argument for each of `symbols`."""
    names = {symbol: f"a{i}" for i, symbol in enumerate(symbols)}
    lines, (result,) = straight_line([expression], names)
    return _build(", ".join(names.values()), [*lines, f"return {result}"])


def names_in(equations: "Equations", expressions: Sequence[sp.Expr]) -> dict[sp.Expr, str]:
    """Return the code that stands for time, each state and each constant."""
    with_means = any(sp.S(expression).has(Mean) for expression in expressions)
    constants = equations.constants if with_means else equations.parameters
    names = {state: f"x{i}" for i, state in enumerate(equations.states)}
    return {TIME: "t"} | names | {constant: f"p[{i}]" for i, constant in enumerate(constants)}


@lru_cache(maxsize=512)
def numeric(
    equations: "Equations", expressions: tuple[sp.Expr, ...], *, are_rates: bool = True
) -> Callable[..., list[Any]]:
    """Return a function of `(t, x, p)` that gives the list of the expressions' values.

    `x[i]` is state i, a number or an array. `p` is `model.values`, or `model.constants` for
    expressions that hold the jumps' compensator. A constant expression gives a plain number.
    In an empty group a rate is 0, while a share such as I/N has no value.
    """
    people = equations.compartments if are_rates else ()
    lines, results = straight_line(expressions, names_in(equations, expressions), people=people)
    unpack = [f"x{i} = x[{i}]" for i in range(len(equations.states))]
    if any(sp.S(expression).has(TIME) for expression in expressions):
        unpack.append("t = np.float64(t)")  # so that 1/t at the start is inf, and no exception
    return _build("t, x, p", [*unpack, *lines, f"return [{', '.join(results)}]"])

"""Text with formulas in it. Words stay words, and only SymPy's formulas are typeset."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from epikit.core import Model
from epikit.core.formulas.latex import default_label, typeset
from epikit.support.spelling import in_greek
from epikit.views.typeset.escaping import inert

Text: TypeAlias = str | sp.Basic | Sequence["Text"]
Parts: TypeAlias = tuple[str | sp.Basic, ...]
_RELATIONS = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥", "<": "<", ">": ">"}


class Latex(str):
    """LaTeX that we made from a formula, as against a user's words."""


def parts(text: Text) -> Parts:
    """Return the words and formulas of a text, in order."""
    if isinstance(text, sp.Rel):
        return (text.lhs, f" {_RELATIONS[text.rel_op]} ", text.rhs)
    if isinstance(text, list | tuple):
        return tuple(part for piece in text for part in parts(piece))
    if isinstance(text, sp.Expr):
        return (text,)
    return (f"{text:.6g}" if isinstance(text, float) else str(text),) if text != "" else ()


def joined(texts: Iterable[Text], between: str) -> Parts:
    return tuple(part for text in texts if parts(text) for part in (between, *parts(text)))[1:]


def plain(text: Text) -> str:
    """Return a text for a terminal: the formula beta*S*eta2**2 becomes β·S·η2²."""

    def formula(expression: sp.Basic) -> str:
        shown = re.sub(r"\*\*2\b", "²", in_greek(sp.sstr(expression, full_prec=False)))
        return shown.replace("**", "^").replace("*", "·").replace("-", "−")

    return "".join(part if isinstance(part, str) else formula(part) for part in parts(text))


@dataclass(frozen=True)
class Typesetter:
    """Turns formulas into LaTeX, in the notation of a model if there is one."""

    model: Model | None

    def __call__(self, text: Text) -> tuple[str, ...]:
        """Return words, and `Latex` in pieces between which a line may break."""
        pieces: list[str] = []
        for part in parts(text):
            pieces += [part] if isinstance(part, str) else self._formula(part)
        return tuple(pieces)

    def _formula(self, formula: sp.Expr) -> list[str]:
        names = [x.name for x in formula.atoms(sp.Symbol, AppliedUndef)]
        # A symbol can be named anything, and its name would reach the LaTeX.
        if not all(re.fullmatch(r"[\w']+", name) for name in names):
            return [plain(formula)]
        whole = self._latex(formula)
        if len(whole) < 60:
            return [Latex(whole)]
        if not formula.is_Add:
            *outside, inside = sorted(sp.Mul.make_args(formula), key=sp.count_ops)
            if not inside.is_Add or sp.count_ops(inside) < 12:
                return [Latex(whole)]
            factor = sp.Mul(*outside)
            before = "-" if factor == -1 else self._latex(factor)
            before = f"({before})" if factor.is_Add else before
            return [Latex(rf"{before}\Big("), *self._formula(inside), Latex(r"\Big)")]
        pieces: list[str] = []
        for term in sorted(formula.as_ordered_terms(), key=lambda t: t.could_extract_minus_sign()):
            negative = term.could_extract_minus_sign()
            size = -term if negative else term
            inner = [Latex("("), *self._formula(size), Latex(")")] if size.is_Add else None
            first, *rest = inner or self._formula(size)
            plus, minus = ("{}+", "{}-") if pieces else ("", "-")
            pieces += [Latex(f"{minus if negative else plus} {first}"), *rest]
        return pieces

    def _latex(self, formula: sp.Expr) -> str:
        names = sorted(x.name for x in formula.atoms(sp.Symbol))
        if self.model and set(names) <= {*self.model.params, *self.model.states, "N", "t"}:
            return self.model.latex(formula)
        known = {*self.model.params, *self.model.states} if self.model else set()
        labels = {
            name: self.model.latex(name) if self.model and name in known else default_label(name)
            for name in names
        }
        bare = formula.xreplace({x: sp.Symbol(x.name) for x in formula.atoms(sp.Symbol)})
        # As a person writes a product: coefficients, then variables, then a differential.
        states = self.model.states if self.model else ()
        late = [name for name in names if name in states or re.fullmatch("[A-Z]", name)]
        late += [name for name in names if re.fullmatch(r"d[tBW]\d*", name)]
        variables = {name: labels.pop(name) for name in dict.fromkeys(late)}
        return typeset(bare, labels, variables)


def as_html(pieces: Iterable[str], maths: Callable[[str], str]) -> str:
    """Return HTML for typeset pieces, with `maths` to write each piece of LaTeX."""
    return "".join(maths(piece) if isinstance(piece, Latex) else inert(piece) for piece in pieces)

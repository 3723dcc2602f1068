r"""Read an answer as a lesson would print it: 2h, σ²/2, ½γ₁I, ln x, e^{v²/2} or \frac{a}{b}.

A model's rates stay strict, since a misreading there would build another model in silence.
"""

import re
import unicodedata
from collections.abc import Collection

import sympy as sp

from epikit.core.formulas import parse_errors
from epikit.core.formulas.parser import FUNCTIONS, MAX_LENGTH, NUMBER, Parser
from epikit.support.inputs import NAME, normalise
from epikit.support.spelling import factors, nearest, spellings

_HYPERBOLIC = {  # of exp(x) and exp(-x)
    "sinh": lambda up, down: (up - down) / 2,
    "cosh": lambda up, down: (up + down) / 2,
    "tanh": lambda up, down: (up - down) / (up + down),
}
_FUNCTIONS = (*FUNCTIONS, *_HYPERBOLIC, "ln", "frac")
_CONSTANTS = {"e": sp.E, "pi": sp.pi}
_SIGNS = str.maketrans("−–×·⋅∗÷⁄[]{}′’", "--****//()()''", "$")
# Outside a raw string, Python turns the \b of \beta into a control character.
_ESCAPES = {"\a": "a", "\b": "b", "\f": "f", "\n": "n", "\r": "r", "\t": "t", "\v": "v"}
_EATEN = "\alpha|\beta|\big|\frac|\nu|\rho|\right|\tau|\theta|\times|\tfrac|\varepsilon|\varphi"
_WORD = rf"{NAME.pattern}(?:'\w*)*"
_TOKEN = re.compile(rf"{NUMBER.pattern}|{_WORD}|\*\*|\S")


def read_formula(text: str, names: Collection[str]) -> sp.Expr:
    """Return the formula in `text`, or raise a ValueError that says how to write it.

    >>> read_formula("½σ²(x + 2h)", ["sigma", "x", "h"])
    sigma**2*(2*h + x)/2
    """
    return _Notation(text, _CONSTANTS | {name: sp.Symbol(name) for name in names}, text).read()


def parts_of(text: str) -> list[str]:
    """Split "(a, b)" at its outermost commas. Text with none is one part."""
    if len(text) > MAX_LENGTH:
        return [text]
    for body in (text, text.strip()[1:-1] if text.strip()[:1] in "([" else ""):
        depth, parts = 0, [""]
        for sign in body:
            depth += (sign in "([{") - (sign in ")]}")
            if sign == "," and depth == 0:
                parts.append("")
            else:
                parts[-1] += sign
        if len(parts) > 1:
            return parts
    return [text]


def _in_ascii(text: str) -> str:
    text = re.sub(_EATEN, lambda found: "\\" + _ESCAPES[found[0][0]] + found[0][1:], text)
    text = re.sub(r"\\(?:left|right|[bB]igg?[lr]?|[,;! ])", " ", text)
    text = re.sub(r"\\(?:cdot|times)", "*", text)
    text = re.sub(r"\\[td]?frac\s*(\d)(\d)", r" (\1/\2) ", text)
    text = re.sub(r"\\(?:[td](?=frac))?", " ", re.sub(r"_\{(\w+)\}", r"_\1", text))
    # Before NFKC, which would turn σ² into the name σ2.
    text = re.sub("([²³])([₀-₉]+)", r"\2\1", text)
    text = re.sub("[⁰¹²³⁴-⁹⁺⁻ⁿᵃᵖˣ]+", lambda found: f"^({normalise(found[0])}) ", text)
    text = re.sub("[₀-₉ₐ-ₜᵢ]+", lambda found: f"_{normalise(found[0])} ", text)
    text = re.sub(r"(\d*)([¼-¾⅐-⅞])", lambda m: f" ({m[1] or 0}+{normalise(m[2])}) ", text)
    text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", text) if _is_grouped(text) else text
    text = unicodedata.normalize("NFKC", text).replace("√", " sqrt ").translate(_SIGNS)
    return parse_errors.LIBRARY.sub("", re.sub(r"^[^=]*=", "", text))


def _is_grouped(text: str) -> bool:
    return bool(re.fullmatch(r"\s*[1-9]\d{0,2}(,\d{3})+(\.\d*)?\s*", text))


class _Notation(Parser):
    def tokenise(self, text: str) -> list[str]:
        text = _in_ascii(text)
        if "t" not in self.names:
            text = re.sub(r"(?<=\w)\(t\)", " ", text)
        if re.search(r"\de[+-]\d", text) and self.names["e"] != sp.E:
            self.fail("could hold a power of ten, or the name e. Write the * before e.")
        spelled = spellings([*self.names, *_FUNCTIONS])
        tokens = []
        for token in (found[0] for found in _TOKEN.finditer(text)):
            if re.fullmatch(_WORD, token):
                tokens += factors(token, spelled) or self.unknown(token)
            elif token == "%":
                tokens += ["/", "100"]
            elif NUMBER.fullmatch(token) or token in "**+-/^(),.":
                tokens.append(token)
            else:
                self.fail(parse_errors.foreign(token, FUNCTIONS))
        return tokens

    def unknown(self, word: str) -> list[str]:
        meant = nearest(word, self.names)
        advice = f' Did you mean "{meant}"?' if meant else ""
        self.fail(f'uses "{word}", which is not a name here, nor a product of names.{advice}')

    def touching(self) -> bool:
        """Return whether another factor follows, with no operator before it."""
        token = self.tokens[self.position]
        return token == "(" or token in self.names or token in _FUNCTIONS

    def product(self) -> sp.Expr:
        result = self.signed()
        while (operator := self.take("*", "/")) or self.touching():
            if operator != "/":
                result *= self.signed()
                continue
            result *= self.checked(1 / self.signed())
            if self.touching():
                self.fail("can be read in two ways. Add brackets: a/(2h), or (a/2)h.")
        return self.checked(result)

    def power(self) -> sp.Expr:
        base = self.atom()
        if not self.take("^", "**"):
            return base
        first = self.tokens[self.position]
        exponent = self.exponent(self.signed())
        # σ^2S is clear enough, but e^2x and x^ab are not.
        if self.touching() and first != "(" and (base == sp.E or not NUMBER.fullmatch(first)):
            self.fail("can be read in two ways. Add brackets: x^(ab), or (x^a)b.")
        return self.checked(base**exponent)

    def atom(self) -> sp.Expr:
        token = self.take(*self.names, *_FUNCTIONS)
        if token in self.names:
            return self.names[token]
        if not token:
            return super().atom()
        if token == "frac":
            return self.deeper(self.atom) * self.checked(1 / self.deeper(self.atom))
        if token in _HYPERBOLIC:
            if self.tokens[self.position] != "(":
                self.fail(f"needs brackets round all that {token} applies to.")
            rising = self.apply("exp", [self.deeper(self.atom)])
            return self.checked(_HYPERBOLIC[token](rising, 1 / rising))
        if self.take("("):
            return self.call(token)
        argument = self.signed()
        following = self.tokens[self.position + (self.tokens[self.position] == "/")]
        if (self.touching() or self.tokens[self.position] == "/") and following not in _FUNCTIONS:
            self.fail(f"can be read in two ways. Put brackets round all that {token} applies to.")
        return self.apply(token, [argument])

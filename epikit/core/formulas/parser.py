"""Read a rate such as "beta*S*I/N" into SymPy, without ever running it.

The grammar, from the loosest binding to the tightest:

    sum     = product (("+" | "-") product)*
    product = signed (("*" | "/") signed)*
    signed  = ("+" | "-") signed | power
    power   = atom (("^" | "**") signed)?
    atom    = number | name | function "(" sum ("," sum)* ")" | "(" sum ")"
"""

import cmath
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NoReturn

import sympy as sp

from epikit.core.formulas import parse_errors
from epikit.support import Refusal, StillBlank, UnknownName, quote
from epikit.support.inputs import NAME, normalise

MAX_LENGTH = 1000
MAX_NESTING = 20
MAX_TOWER = 4  # of functions and powers; SymPy takes seconds over taller ones
MAX_EXPONENT = 100
MAX_COMPARED = 12

FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    "exp": sp.exp,
    "log": sp.log,
    "sqrt": sp.sqrt,
    "sin": sp.sin,
    "cos": sp.cos,
    "min": sp.Min,
    "max": sp.Max,
    "step": lambda x: sp.Heaviside(x, 1),
}

NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")
_TOKEN = re.compile(rf"{NUMBER.pattern}|{NAME.pattern}|\*\*|\S")
_TYPESET = str.maketrans({"−": "-", "×": "*", "·": "*"})
_FOREIGN = re.compile(r"[^\w\s.+\-*/^(),]|[⁰¹²³⁴⁵⁶⁷⁸⁹]")


def parse(
    text: str,
    names: Iterable[str] | Mapping[str, sp.Expr],
    *,
    source: str | None = None,
    states: Collection[str] = (),
) -> sp.Expr:
    """Return the arithmetic in `text` as a SymPy expression, with exact numbers.

    `names` lists the symbols that it may use, or maps each to what it stands for.
    Errors quote `source`, the whole input that `text` is a part of, and their advice
    depends on which names are `states`.

    >>> parse("b*I^2 / 4", ["b", "I"])
    I**2*b/4
    """
    if not isinstance(text, str):
        raise TypeError(f'Expected a formula as text, such as "beta*S*I", but got {text!r}.')
    meanings = names if isinstance(names, Mapping) else {name: sp.Symbol(name) for name in names}
    return Parser(text, meanings, source or text, states).read()


def _tower(value: sp.Expr) -> int:
    counts = value.is_Function or (value.is_Pow and not value.exp.is_Integer)
    return bool(counts) + max(map(_tower, value.args), default=0)


class Parser:
    def __init__(
        self, text: str, names: Mapping[str, sp.Expr], source: str, states: Collection[str] = ()
    ) -> None:
        self.names, self.source, self.states = names, source, states
        self.depth = self.compared = self.position = 0
        if len(text) > MAX_LENGTH:
            self.fail(f"has {len(text):,} characters; the limit is {MAX_LENGTH:,}. Split it up.")
        if "..." in text:
            self.fail("is still ... Put a formula in place of the dots.", StillBlank)
        self.tokens = [*self.tokenise(text), ""]

    def tokenise(self, text: str) -> list[str]:
        text = text.translate(_TYPESET)
        if foreign := _FOREIGN.search(text):
            self.fail(parse_errors.foreign(foreign[0], FUNCTIONS))
        if parse_errors.LIBRARY.search(text):
            self.fail(parse_errors.library_prefix(self.source))
        return [normalise(match[0]) for match in _TOKEN.finditer(text)]

    def fail(self, problem: str, kind: type[Refusal] = Refusal) -> NoReturn:
        raise kind(f"{quote(self.source)} {problem}")

    def take(self, *wanted: str) -> str:
        """Step over the next token and return it if it is wanted; else return ""."""
        if self.tokens[self.position] not in wanted:
            return ""
        self.position += 1
        return self.tokens[self.position - 1]

    def close(self, ending: str) -> None:
        before, found = self.tokens[self.position - 1 : self.position + 1]
        if found == ending:
            self.position += 1
        elif found in ("", ")"):
            self.fail("has brackets that do not match. Give each ( its ).")
        elif found in (",", "."):
            self.fail(f'has a stray "{found}". Write decimals as 0.5, and use no Python code.')
        elif found in ("if", "and", "or"):
            self.fail(f'holds "{found}", which is not arithmetic. {parse_errors.SWITCH}')
        else:
            self.fail(f'needs an operator before "{found}". To multiply, write {before}*{found}.')

    def read(self) -> sp.Expr:
        result = self.sum()
        self.close("")
        return result

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return self.checked(sp.Add(*terms))

    def product(self) -> sp.Expr:
        factors = [self.signed()]
        while operator := self.take("*", "/"):
            factors.append(self.signed() if operator == "*" else self.checked(1 / self.signed()))
        return self.checked(sp.Mul(*factors))

    def signed(self) -> sp.Expr:
        sign = self.take("+", "-")
        result = self.deeper(self.signed if sign else self.power)
        return -result if sign == "-" else result

    def deeper(self, rule: Callable[[], sp.Expr]) -> sp.Expr:
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.fail(f"is nested more than {MAX_NESTING} deep. Remove some brackets or signs.")
        result = rule()
        self.depth -= 1
        return result

    def power(self) -> sp.Expr:
        base = self.atom()
        if not self.take("^", "**"):
            return base
        return self.checked(base ** self.exponent(self.signed()))

    def exponent(self, value: sp.Expr) -> sp.Expr:
        """Return an exponent that SymPy, which works powers out exactly, will not hang on."""
        numbers = value.atoms(sp.Number)
        if any(abs(number) > MAX_EXPONENT for number in numbers):
            self.fail(f"has an exponent beyond ±{MAX_EXPONENT}. Use a smaller one.")
        return value.xreplace({n: sp.Float(n) for n in numbers if n.is_Rational and n.q > 100})

    def atom(self) -> sp.Expr:
        if self.take("("):
            inside = self.sum()
            self.close(")")
            return inside
        token = self.tokens[self.position]
        self.position += 1
        if number := NUMBER.fullmatch(token):
            if abs(int(number[1] or 0)) > 300:
                self.fail(f"holds {token}, which is beyond 1e±300. Change the units.")
            return self.checked(sp.Rational(token))
        if token in self.names:
            if self.take("("):
                inside = self.tokens[self.position :]
                self.fail(parse_errors.called(token, inside, is_state=token in self.states))
            return self.names[token]
        if not NAME.fullmatch(token):
            place = f'before "{token}"' if token else "at its end"
            self.fail(f"needs a number or a name {place}.")
        if self.take("("):
            return self.call(token)
        if token in (*FUNCTIONS, "ln"):
            self.fail(f'uses the function "{token}" without brackets. Write {token}(…).')
        return self.fail(parse_errors.undeclared(token, self.names), UnknownName)

    def call(self, name: str) -> sp.Expr:
        if name not in (*FUNCTIONS, "ln"):
            self.fail(parse_errors.unknown_function(name, self.names, FUNCTIONS))
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.close(")")
        return self.apply(name, arguments)

    def apply(self, name: str, arguments: list[sp.Expr]) -> sp.Expr:
        # Not among FUNCTIONS, whose names are reserved: a model may have a parameter called ln.
        name = "log" if name == "ln" else name
        compares = name in ("min", "max")
        if compares != (len(arguments) > 1):
            wanted = "two or more" if compares else "one"
            self.fail(f"gives {name} {len(arguments)} argument(s). Give it {wanted}.")
        self.compared += len(arguments) if compares else 0
        if self.compared > MAX_COMPARED:
            self.fail(f"compares more than {MAX_COMPARED} values with min and max. Use fewer.")
        powers = [p.exp for p in arguments[0].atoms(sp.Pow) if p.exp.is_Number]
        if name == "step" and any(abs(power) > 10 for power in powers):  # SymPy multiplies them out
            self.fail("has an exponent beyond ±10 inside step. Take a root of both sides.")
        if name == "exp" and arguments[0].has(sp.log):  # exp(n*log(x)) is the power x^n
            arguments = [self.exponent(arguments[0])]
        try:
            result = FUNCTIONS[name](*arguments)
        except (ValueError, TypeError):
            self.fail(f"gives {name} a value that is not a real number. Check its roots and logs.")
        return self.checked(result)

    def checked(self, value: sp.Expr) -> sp.Expr:
        """Return `value` if floating point can hold it and every constant in it is real."""
        if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
            self.fail("divides by zero or takes log(0). Check its numbers.")
        if _tower(value) > MAX_TOWER:
            self.fail(
                f"stacks more than {MAX_TOWER} functions or powers in one another. Use fewer."
            )
        for power in value.atoms(sp.Pow):
            self.exponent(power.exp)
        if any(max(abs(n.p), n.q).bit_length() > 1020 for n in value.atoms(sp.Rational)):
            self.fail("holds a number too large, small or long to compute with. Shorten it.")
        number = complex(value) if value.is_number else 0j
        if not cmath.isfinite(number) or any(abs(n) > 1e307 for n in value.atoms(sp.Float)):
            self.fail("holds a number too large to compute with. Change the units.")
        if number.imag or value.has(sp.I):
            self.fail("takes a root or a log of a negative number. Check its signs.")
        return value

"""The names that a model's formulas may use: its own, those of `where=`, and `N`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import sympy as sp

from epikit.core.equations import Equations, Flow, Shorthand
from epikit.core.flows import Route
from epikit.core.formulas.parser import parse
from epikit.core.formulas.symbols import TIME
from epikit.core.noise import Formula
from epikit.support import Refusal, as_code, finite, one_of, quote, reached
from epikit.support.inputs import NAME, normalise


def vocabulary(equations: Equations) -> dict[str, sp.Expr]:
    """Return what each name in one of the model's formulas stands for."""
    names = {symbol.name: symbol for symbol in (*equations.states, *equations.parameters, TIME)}
    names |= {shorthand.name: shorthand.value for shorthand in equations.shorthands}
    return names | {parameter.name: value for parameter, value in equations.switched}


def names_in_text(text: object) -> list[str]:
    return NAME.findall(normalise(str(text)))


def read_formula(
    text: str,
    equations: Equations,
    more: Mapping[str, sp.Expr] | None = None,
    *,
    source: str | None = None,
) -> sp.Expr:
    """Return a formula in the model's names, and in `more`."""
    states = [x.name for x in equations.states]
    constants = {"pi": sp.pi} if re.search(r"\bpi\b", str(text)) else {}
    names = constants | vocabulary(equations) | dict(more or {})
    unclear_n = sp.Dummy()
    if len(equations.groups) > 1:
        names.setdefault("N", unclear_n)
    formula = parse(text, names, source=source, states=states)
    if formula.has(unclear_n):
        sums = [" + ".join(map(str, group)) for group in equations.groups]
        raise Refusal(
            f"{quote(source or text)} uses N, but no flow joins {' to '.join(sums)}, so N could "
            "count one of these groups, or all. Say which when you build the model, as in "
            f"where={as_code({'N': sums[0]})} or where={as_code({'N': ' + '.join(sums)})}."
        )
    return formula


def as_written(text: str, equations: Equations) -> sp.Expr:
    """Return a formula with its shorthands left as symbols, for display."""
    symbols = {shorthand.name: sp.Symbol(shorthand.name) for shorthand in equations.shorthands}
    return read_formula(text, equations, symbols)


def written_rate(flow: Flow, equations: Equations) -> sp.Expr:
    return as_written(flow.text.partition(":")[2], equations)


def in_own_symbols(formula: sp.Expr, names: Mapping[str, sp.Expr]) -> sp.Expr:
    """Return a SymPy formula with each symbol replaced by what its name stands for."""
    known = "a state or a parameter of this model"
    return formula.xreplace({x: names[one_of(x.name, names, known)] for x in formula.free_symbols})


def with_shorthands(
    equations: Equations, where: Mapping[str, Formula], routes: Sequence[Route]
) -> Equations:
    """Return the equations with the shorthands of `where`, and with N if it has one meaning."""
    equations = replace(equations, groups=_groups(equations.compartments, routes))
    texts = {
        name: text if isinstance(text, str) else repr(finite(text, f"The shorthand {name}"))
        for name, text in where.items()
    }
    if len(equations.groups) == 1 and "N" not in (*texts, *vocabulary(equations)):
        everyone = Shorthand("N", sp.Add(*equations.compartments))
        equations = replace(equations, shorthands=(everyone,))
    needs = {name: [x for x in names_in_text(text) if x in texts] for name, text in texts.items()}
    try:
        order = [*TopologicalSorter(needs).static_order()]
    except CycleError as error:
        raise Refusal(
            f"In where=, {' needs '.join(reversed(error.args[1]))}, which is a circle. Write one "
            "of them out in states and parameters."
        ) from None
    for name in order:
        value = read_formula(texts[name], equations, source=f"{name} = {texts[name]}")
        shorthands = (*equations.shorthands, Shorthand(name, value))
        equations = replace(equations, shorthands=shorthands)
    return equations


def _groups(
    compartments: tuple[sp.Symbol, ...], routes: Sequence[Route]
) -> tuple[tuple[sp.Symbol, ...], ...]:
    """Return the compartments, in the groups that flows join."""
    ends = [route for route in routes if None not in route]
    joined = {x: [end for pair in ends if x in pair for end in pair] for x in compartments}
    groups = (reached([x], joined) for x in compartments)
    return tuple(dict.fromkeys(tuple(x for x in compartments if x in group) for group in groups))

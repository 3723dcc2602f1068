"""Read the flows, drifts and noise that a user wrote into `Equations`."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from types import EllipsisType

import sympy as sp

from epikit.core import noise
from epikit.core.equations import Equations, Flow, JumpSource
from epikit.core.flows import Route, read_route, refuse_missing_factors, route_name
from epikit.core.formulas.parser import FUNCTIONS
from epikit.core.formulas.symbols import MARK, REGIME, TIME
from epikit.core.shorthands import in_own_symbols, read_formula, vocabulary, with_shorthands
from epikit.core.switching import with_switching
from epikit.support import Refusal, StillBlank, as_code, finite, one_of, quote
from epikit.support.spelling import factors, spellings


def declare(
    *,
    states: Sequence[str],
    parameters: Sequence[str],
    flows: Sequence[str],
    drift: Mapping[str, noise.Formula],
    infected: Sequence[str],
    new_infections: Sequence[str] | None,
    sources: Sequence[noise.Source],
    calculus: str,
    period: noise.Formula | None,
    where: Mapping[str, noise.Formula],
    counters: Sequence[str] = (),
) -> Equations:
    """Return the equations that the arguments of `Model` describe, with `counters` as states."""
    _check_names(states, parameters, [*where])
    states, drift = [*states, *counters], {**drift, **dict.fromkeys(counters, 0)}
    switching = [source for source in sources if isinstance(source, noise.Switching)]
    if switching:
        if REGIME.name in (*states, *parameters, *drift, *infected, *where):
            raise Refusal('In a model with switching, "regime" is the regime. Rename yours.')
        states, drift = [*states, REGIME.name], {**drift, REGIME.name: 0}
    for name in drift:
        one_of(name, states, "a state: each name in drift= needs a start in initial=")
    for name in infected:
        # With no comma between them, Python joins "E" and "I" into "EI".
        joined = re.sub(r"[\s,]", "", str(name))
        if name not in states and len(parts := factors(joined, spellings(states))) > 1:
            raise Refusal(f"{quote(name)} is several states. List them apart: {as_code(parts)}.")
    infected = [one_of(name, states, "a state, so it cannot be infected") for name in infected]
    equations = Equations(
        states=tuple(map(sp.Symbol, states)),
        compartments=tuple(sp.Symbol(name) for name in states if name not in drift),
        infected=tuple(sp.Symbol(name) for name in states if name in infected),
        parameters=tuple(map(sp.Symbol, parameters)),
        flows=(),
        written_drift=sp.ImmutableMatrix.zeros(len(states), 1),
        diffusion=sp.ImmutableMatrix.zeros(len(states), 0),
        stratonovich=one_of(calculus, ["ito", "stratonovich"], "a calculus") == "stratonovich",
    )
    routes = [_route_of(text, equations) for text in flows]
    equations = with_shorthands(equations, where, routes)
    plain = [_read_flow(text, route, equations) for text, route in zip(flows, routes, strict=True)]
    refuse_missing_factors(plain, equations)
    read = _mark_infections(plain, new_infections, equations)
    moved = [sum(flow.change(x) * flow.rate for flow in read) for x in equations.states]
    written = sp.ImmutableMatrix(moved) + _vector(drift, equations)
    equations = replace(equations, flows=read, written_drift=written)
    for source in sources:
        if not isinstance(source, noise.Switching):
            equations = _with_source(equations, source)
    # Last, so that it reaches the parameters in the other sources.
    if switching:
        equations = with_switching(equations, switching, partial(_constant, equations=equations))
    if period is not None:
        equations = replace(equations, period=_constant(period, equations, "The period"))
    return equations


def _check_names(states: Sequence[str], parameters: Sequence[str], where: Sequence[str]) -> None:
    if not states:
        raise Refusal('A model needs a state. Give each a start: initial={"S": 99, "I": 1}.')
    for name in (*states, *parameters, *where):
        if name in where and name in (*states, *parameters):
            other = "initial" if name in states else "params"
            raise Refusal(f'"{name}" is used twice, in where= and in {other}. Keep one.')
        if name in states and name in parameters:
            raise Refusal(f'"{name}" is used twice, as a state and as a parameter. Rename one.')
        if name == "t" or name in FUNCTIONS:
            meaning = "time" if name == "t" else "a function"
            raise Refusal(f'"{name}" already means {meaning}. Choose another name.')


def _route_of(text: str, equations: Equations) -> Route:
    if text.replace("→", "->").count("->") > 1 and text.count(":") > 1:
        raise Refusal(
            f"{quote(text)} is several flows run together. Give each its own quotes, with a comma "
            f"between them: {as_code(_apart(text, equations))[1:-1]}."
        )
    route, colon, _ = text.partition(":")
    if not colon and "->" in text:
        raise Refusal(f'{quote(text)} has no rate. Put it after a colon: "S -> I: beta*S*I".')
    return read_route(route, equations, source=text)


def _read_flow(text: str, route: Route, equations: Equations) -> Flow:
    flow = Flow(*route, read_formula(text.partition(":")[2], equations, source=text), text)
    counter = sp.Symbol(route_name(route))
    return replace(flow, counter=counter) if counter in equations.states else flow


def _apart(text: str, equations: Equations) -> list[str]:
    """Return the flows that Python joined into one text, for want of commas."""
    first, *rest = text.replace("→", "->").split("->")
    sources = [*sorted((x.name for x in equations.compartments), key=len, reverse=True), ""]
    flows = []
    for piece in rest[:-1]:
        ending, source = piece.rstrip(), ""
        for candidate in filter(ending.endswith, sources):
            with suppress(Refusal):
                rate = ending.removesuffix(candidate).partition(":")[2].strip(",; \n")
                read_formula(rate, equations, {"N": sp.Dummy()})
                source = candidate
                break
        flows.append(f"{first}->{ending.removesuffix(source)}".strip(",; \n"))
        first = f"{source} "
    return [*flows, f"{first}->{rest[-1]}".strip()]


def _mark_infections(
    flows: list[Flow], named: Sequence[str] | None, equations: Equations
) -> tuple[Flow, ...]:
    routes = {(flow.source, flow.target) for flow in flows if flow.target in equations.infected}
    if named is None:
        chosen = {route for route in routes if route[0] not in (None, *equations.infected)}
    else:
        chosen = set()
        for text in named:
            route = read_route(str(text).partition(":")[0], equations, source=text)
            if route not in routes:
                raise Refusal(
                    f"new_infections names {quote(text)}, which is not a flow into an infected "
                    "compartment. Name one of the model's flows, and list its target in infected=."
                )
            chosen.add(route)
    return tuple(replace(flow, infects=(flow.source, flow.target) in chosen) for flow in flows)


def _formula(value: noise.Formula, equations: Equations, what: str, **more: sp.Expr) -> sp.Expr:
    if isinstance(value, sp.Expr) and value.free_symbols:  # read already
        return in_own_symbols(value, vocabulary(equations) | more)
    text = value if isinstance(value, str) else repr(finite(value, what))
    return read_formula(text, equations, more)


def _constant(value: noise.Formula, equations: Equations, what: str) -> sp.Expr:
    constant = _formula(value, equations, what)
    if constant.has(TIME, *equations.states):
        raise Refusal(f"{what} is {quote(value)}, which varies. Give a parameter or a number.")
    return constant


def _vector(
    entries: Mapping[str, noise.Formula], equations: Equations, **more: sp.Expr
) -> sp.ImmutableMatrix:
    states = [x.name for x in equations.states]
    for name in entries:
        one_of(name, states, "a state of this model")
    return sp.ImmutableMatrix(
        [
            _formula(entries.get(name, 0), equations, f"The term for {name}", **more)
            for name in states
        ]
    )


def _with_source(equations: Equations, source: noise.Source) -> Equations:
    states = equations.states
    match source:
        case noise.Proportional(intensities):
            columns = [
                _vector({name: name}, equations)
                * _constant(intensity, equations, f"The intensity on {name}")
                for name, intensity in intensities.items()
            ]
        case noise.OnParameter(name):
            intensity = _constant(source.intensity, equations, f"The intensity on {name}")
            columns = [intensity * _sensitivity(equations, name)]
        case noise.Brownian(coefficients):
            columns = [_vector(coefficients, equations)]
        case noise.Demographic():
            if not equations.flows:
                raise Refusal(
                    "Demographic noise is the chance in each flow of people, and this model has "
                    'no flows. Write its moves in flows=, as in "S -> I: beta*S*I", or give its '
                    'noise with ek.noise.Brownian({"I": "sqrt(I)"}).'
                )
            floor = {x: sp.Max(x, 0) for x in equations.compartments}
            columns = [
                sp.Matrix([flow.change(x) for x in states]) * sp.sqrt(flow.rate.xreplace(floor))
                for flow in equations.flows
            ]
            equations = replace(equations, demographic=True)
        case noise.Jumps():
            return replace(equations, jumps=(*equations.jumps, _read_jumps(source, equations)))
        case EllipsisType():
            raise StillBlank("The noise is still ... Put a source from ek.noise in place of it.")
        case _:
            raise TypeError(_not_a_source(source, equations))
    return replace(equations, diffusion=sp.ImmutableMatrix.hstack(equations.diffusion, *columns))


def _not_a_source(source: object, equations: Equations) -> str:
    if isinstance(source, type):
        return f"{source.__name__} needs its brackets: ek.noise.{source.__name__}(...)."
    if isinstance(source, list | tuple):
        return "The sources are in one list too many. Write with_noise(a, b), or noise=[a, b]."
    noisy = (equations.infected or equations.states)[0].name
    sizes = source if isinstance(source, Mapping) else {noisy: source}
    mend = f"ek.noise.Proportional({as_code(sizes)})"
    if set(sizes) <= {p.name for p in equations.parameters}:
        ends = (f"{as_code(name)}, intensity={as_code(size)}" for name, size in sizes.items())
        mend = ", ".join(f"ek.noise.OnParameter({end})" for end in ends)
    return (
        f"{as_code(source)} is not a noise source: it does not say what is shaken, and how. Write "
        f"for instance noise=[{mend}], or use another source from ek.noise."
    )


def _sensitivity(equations: Equations, name: str) -> sp.ImmutableMatrix:
    """Return what multiplies the parameter `name` in each state's drift."""
    known = [parameter.name for parameter in equations.parameters]
    if name in (shorthand.name for shorthand in equations.shorthands):
        raise Refusal(
            f"{name} is a shorthand, and OnParameter needs a parameter. Put the noise on one of "
            "those that it is made of, or write it with ek.noise.Brownian."
        )
    parameter = sp.Symbol(one_of(name, known, "a parameter of this model"))
    slope = equations.written_drift.diff(parameter)
    if slope.has(parameter):
        rates = [flow.text for flow in equations.flows if flow.rate.diff(parameter).has(parameter)]
        raise Refusal(
            f"White noise on {name} needs rates of the form a + b*{name}, and "
            f"{quote(rates[0]) if rates else 'a drift= term'} is not. Give {name} an equation of "
            "its own with drift=, or write the noise with ek.noise.Brownian."
        )
    if not any(slope):
        raise Refusal(f'"{name}" is in no rate, so noise on it would do nothing. Use another.')
    return slope


def _read_jumps(source: noise.Jumps, equations: Equations) -> JumpSource:
    if "mark" in vocabulary(equations):
        raise Refusal('In a model with jumps, "mark" is the jump\'s mark. Rename yours.')
    sizes = _vector(source.sizes, equations, mark=MARK)
    if sizes.has(MARK) and source.marks is None:
        raise Refusal('A jump size uses "mark". Give its law too: marks=scipy.stats.norm(…).')
    if source.marks is not None and not sizes.has(MARK):
        raise Refusal('marks= is given, but no jump size uses it. Write one like "mark*I".')
    rate = _constant(source.rate, equations, "The jump rate")
    return JumpSource(tuple(sizes), rate, source.marks, bool(source.compensated))

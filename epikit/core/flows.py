"""The text of a flow, "S -> I: rate": its two ends, and the usual slips in writing it."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from epikit.core.equations import Equations, Flow
from epikit.core.formulas.symbols import TIME
from epikit.support import Refusal, as_code, listed, quote
from epikit.support.inputs import normalise
from epikit.support.spelling import nearest, suggest

Route = tuple[sp.Symbol | None, sp.Symbol | None]

_OUTSIDE = ("0", "∅", "ø", "none", "null", "nothing", "*", "_", "out", "outside")


def listed_flows(flows: Any) -> tuple[str, ...]:
    """Return the flows' texts, or show how to write flows that came in another form."""
    if isinstance(flows, Mapping):
        rows: list[Any] = [(*k, v) if isinstance(k, tuple) else (k, v) for k, v in flows.items()]
    else:
        rows = list(flows := listed(flows, "flows"))
        if all(isinstance(flow, str) for flow in flows):
            return flows
    texts = [row if isinstance(row, str) else _as_flow(row) for row in rows]
    example = texts if all("->" in text for text in texts) else ["S -> I: beta*S*I"]
    raise TypeError(f"flows takes a list, with one text a flow. Write flows={as_code(example)}.")


def _as_flow(row: object) -> str:
    match row:
        case (route, str(rate)):
            return f"{route}: {rate}"
        case (source, target, str(rate)):
            return f"{source or ''} -> {target or ''}: {rate}".strip().replace(" :", ":")
    return ""


def read_route(route: str, equations: Equations, *, source: str) -> Route:
    """Return the two ends of "S -> I"; an end left empty is None."""
    ends = [normalise(end.strip()) for end in route.replace("→", "->").split("->")]
    known = {x.name: x for x in equations.compartments}
    strangers = [end for end in ends if end and end not in known]
    if (strangers or len(ends) != 2) and (meant := _meant_route(route, [*known])):
        mended = meant + "".join(str(source).partition(":")[1:])
        raise Refusal(
            f"{quote(source)} is not written as a flow is. One arrow, ->, leads from one "
            f"compartment to another, and the world outside is left empty. Write {quote(mended)}."
        )
    if len(ends) != 2 or ends[0] == ends[1]:
        raise Refusal(
            f"{quote(source)} needs one arrow between two different places. Write "
            '"S -> I: rate" for a move, "-> S: rate" for an entry or "S ->: rate" for an exit.'
        )
    if strangers:
        raise Refusal(
            f"{quote(source)} names {quote(strangers[0])}, which is not a compartment. "
            + _advice_on_stranger(strangers[0], ends, equations)
        )
    return known.get(ends[0]), known.get(ends[1])


def _meant_route(route: str, known: list[str]) -> str:
    """Return the route that another arrow, a sign for nobody or a reaction stands for, or ""."""
    sides = re.split(r"[-=–—−]*[>→⟶⇒]", normalise(route))
    if len(sides) != 2:
        return ""
    gains = Counter[str]()
    for sign, side in zip((-1, 1), sides, strict=True):
        for term in map(str.strip, side.split("+")):
            found = re.fullmatch(r"(\d?)[ *]*(\w+)", term)
            if found and found[2] in known:
                gains[found[2]] += sign * int(found[1] or 1)
            elif term and term.lower() not in _OUTSIDE:
                return ""
    lost, gained = [*(-gains).elements()], [*(+gains).elements()]
    if len(lost) > 1 or len(gained) > 1 or not lost + gained:
        return ""
    return f"{''.join(lost)} -> {''.join(gained)}".strip()


def _advice_on_stranger(end: str, ends: list[str], equations: Equations) -> str:
    known = [x.name for x in equations.compartments]
    if not end.isidentifier():
        return "A flow moves one person, between two compartments. Write a flow for each move."
    start = f'in initial, as in "{end}": 0.'
    if meant := nearest(end, known):
        return f'Did you mean "{meant}"? If it is another, start it {start}'
    if end in (x.name for x in equations.states):
        return f"Flows move people, so take it out of drift=, and keep it {start}"
    outside = " -> ".join("" if other == end else other for other in ends).strip()
    return (
        f"The compartments are {', '.join(known)}. If it stands for those who are not counted in "
        f'N, as the dead are not, write "{outside}: …". To add it, start it {start}'
    )


def is_flow(text: object) -> bool:
    """Return whether `text` names a flow, as "S -> I" does, and not a formula."""
    return isinstance(text, str) and "->" in text.replace("→", "->")


def counter_of(text: str, equations: Equations) -> str:
    """Return the name, such as "S -> I", of what passes along the flows that `text` names."""
    names = [route_name((flow.source, flow.target)) for flow in equations.flows]
    name = route_name(read_route(str(text).partition(":")[0], equations, source=text))
    if name not in names:
        raise Refusal(f"The model has no flow {quote(text)}. {suggest(text, names)}")
    return name


def route_name(route: Route) -> str:
    return " -> ".join(end.name if end else "" for end in route).strip()


def refuse_missing_factors(flows: Sequence[Flow], equations: Equations) -> None:
    """Refuse a constant rate out of a stage of the illness: it is mostly meant for each person.

    The susceptible, who leave by meeting others, are often vaccinated in constant numbers.
    """
    states = set(equations.states)
    susceptible = {f.source for f in flows if f.source and f.rate.has(*states - {f.source})}
    for flow in flows:
        route, _, rate = (part.strip() for part in flow.text.partition(":"))
        if flow.source is None or flow.rate == 0 or flow.rate.has(TIME, *states):
            continue
        is_stage = flow.source in equations.infected or (
            bool(susceptible) and flow.source not in susceptible
        )
        if is_stage and flow.source.name not in re.findall(r"\w+", normalise(rate)):
            per_head = f"{route}: {f'({rate})' if flow.rate.is_Add else rate}*{flow.source}"
            raise Refusal(
                f"{quote(flow.text)} has no factor {flow.source}, so people would leave even when "
                f'{flow.source} is empty. If the rate is for each person, write "{per_head}". If '
                f'a constant number is meant, say so: "{per_head}^0".'
            )

"""What a notebook shows for a model: its diagram, its equations and its numbers."""

import re

import sympy as sp
from IPython.display import display

from epikit.core.formulas.latex import number
from epikit.core.formulas.symbols import REGIME
from epikit.core.model import Model, spelled_out
from epikit.core.shorthands import as_written, written_rate
from epikit.core.variation import terms_of
from epikit.views.plots.diagram import diagram_png
from epikit.views.typeset.line_breaks import Pieces, aligned, times


def display_model(model: Model) -> None:
    """Show the model in the running notebook."""
    display({"text/markdown": f"**{escaped(model.name)}**", "text/plain": repr(model)}, raw=True)
    if model.flows:
        alt = "Flow diagram: " + "; ".join(model.flows)
        display({"image/png": diagram_png(model)}, metadata={"image/png": {"alt": alt}}, raw=True)
    display({"text/markdown": equations_and_numbers(model)}, raw=True)


def escaped(text: str) -> str:
    """Return `text` as Markdown that shows it as it stands: no markup, HTML or mathematics."""
    spelled = re.sub(r"[^\w ,.']|_", lambda found: f"&#{ord(found[0])};", text)
    # MathJax reads the page after Markdown has, but it does not look across tags.
    return re.sub(r"&#(36|92);", r"<span>\g<0></span>", spelled)


def equations_and_numbers(model: Model) -> str:
    """Return Markdown for the equations, in the order in which they were written."""
    states = model.equations.own_states
    rows = {f"d{model.latex(x)}": _right_side(model, i) for i, x in enumerate(states)}
    parts = [aligned(rows, most_abreast=1)]
    if definitions := _shorthands(model):
        parts.append(f"Here {', &ensp;'.join(definitions)}.")
    if model.equations.stratonovich:
        parts.append(r"The noise is read in Stratonovich's sense, written $\circ\,dB$.")
    if model.equations.demographic:
        parts.append(r"Every rate is taken at $\max(X, 0)$ for each compartment $X$.")
    for j, source in enumerate(model.equations.own_jumps):
        kind = ", less their expected number" * source.compensated
        parts.append(
            f"${_counter(model, j)}$ counts jumps that arrive at rate ${model.latex(source.rate)}$"
            f"{kind}. Sizes use the state just before the jump."
        )
    if model.equations.switched:
        parts += [f"The regime ${model.latex(REGIME)}$ switches at random.", _regimes(model)]
    try:
        if period := model.period:
            parts.append(f"The rates repeat with period ${number(period)}$.")
    except ValueError as error:  # with_params has changed a frequency
        parts.append(escaped(str(error)))
    switched = {parameter.name for parameter, _ in model.equations.switched}
    if params := {name: v for name, v in model.params.items() if name not in switched}:
        values = (f"${{{model.latex(name)} = {number(v)}}}$" for name, v in params.items())
        parts.append("Parameters: " + ", &ensp;".join(values))
    starts = (f"${{{model.latex(name)}(0) = {number(v)}}}$" for name, v in model.initial.items())
    return "\n\n".join([*parts, "Start: " + ", &ensp;".join(starts)])


def _shorthands(model: Model) -> list[str]:
    """Return the definition of each name in `where`, and of the kit's own N if it is used."""
    equations = model.equations
    meanings = {name: as_written(str(text), equations) for name, text in model.where.items()}
    used = sp.Tuple(terms_of(equations), *map(model.expr, model.where))
    for kits_own in (s for s in equations.shorthands if s.name not in model.where):
        if kits_own.value.is_Add and used.has(kits_own.value):
            meanings[kits_own.name] = kits_own.value
    return [
        f"${spelled_out(model, sp.Symbol(name))} = {spelled_out(model, meaning)}$"
        for name, meaning in meanings.items()
    ]


def _regimes(model: Model) -> str:
    """Return a table with a row a regime: the values there, and the rates of leaving it."""
    rates = model.equations.switching_rates
    values = [value for _, value in model.equations.switched]
    heads = [f"${model.latex(term)}$" for term in (REGIME, *values)]
    heads += [f"rate to {j}" for j in range(rates.rows)]
    rows = [heads, [":-:"] * len(heads)]
    for i in range(rates.rows):
        cells = [sp.Integer(i), *(value.subs(REGIME, i) for value in values), *rates[i, :]]
        rows.append([f"${model.latex(sp.N(x) if x.is_Number else x)}$" for x in cells])
        rows[-1][1 + len(values) + i] = "–"
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _counter(model: Model, j: int) -> str:
    letter = r"\tilde{P}" if model.equations.jumps[j].compensated else "P"
    return letter + (f"_{{{j + 1}}}" if len(model.equations.own_jumps) > 1 else "")


def _right_side(model: Model, i: int) -> Pieces:
    equations = model.equations
    state = equations.states[i]
    flows = [flow for flow in equations.flows if flow.change(state)]
    terms = [flow.change(state) * written_rate(flow, equations) for flow in flows]
    terms = terms or sorted(
        sp.Add.make_args(equations.written_drift[i]), key=lambda t: t.could_extract_minus_sign()
    )
    terms = [term for term in terms if term != 0]
    pieces: Pieces = []
    if len(terms) > 1:
        for term in terms:
            pieces += times(model, term, "", lead="+" * bool(pieces))
        pieces[0] = (rf"\Bigl[{pieces[0][0]}", pieces[0][1] + 1)
        pieces[-1] = (rf"{pieces[-1][0]}\Bigr]\,dt", pieces[-1][1] + 3)
    circle = r"\circ " if equations.stratonovich else r"\,"
    unfloored = {sp.Max(x, 0): x for x in equations.compartments if equations.demographic}
    products = [(term, r"\,dt") for term in terms if len(terms) == 1]
    for j, term in enumerate(equations.diffusion[i, :], 1):
        motion = f"dB_{{{j}}}" if equations.motions > 1 else "dB"
        products.append((term.xreplace(unfloored), circle + motion))
    for j, source in enumerate(equations.own_jumps):
        products.append((source.sizes[i], rf"\,d{_counter(model, j)}"))
    for coefficient, differential in products:
        if coefficient != 0:
            pieces += times(model, coefficient, differential, lead="+" * bool(pieces))
    return pieces or [("0", 1)]

"""What a notebook shows for a model: its diagram, its equations and its numbers."""

from IPython.display import display

from epikit.core import Model
from epikit.views.plots.diagram import diagram_png
from epikit.views.typeset.escaping import inert
from epikit.views.typeset.line_breaks import aligned
from epikit.views.typeset.sde import equations_of, remarks_on


def display_model(model: Model) -> None:
    """Show the model in the running notebook."""
    display({"text/markdown": f"**{inert(model.name)}**", "text/plain": repr(model)}, raw=True)
    if model.flows:
        alt = "Flow diagram: " + "; ".join(model.flows)
        display({"image/png": diagram_png(model)}, metadata={"image/png": {"alt": alt}}, raw=True)
    display({"text/markdown": equations_and_numbers(model)}, raw=True)


def equations_and_numbers(model: Model) -> str:
    """Return Markdown for the equations and all that follows them."""
    parts = [aligned(equations_of(model), most_abreast=1)]
    for remark in remarks_on(model):
        if isinstance(remark, list):
            rows = [remark[0], [":-:"] * len(remark[0]), *remark[1:]]
            remark = "\n".join(f"| {' | '.join(row)} |" for row in rows)
        parts.append(remark)
    return "\n\n".join(parts)

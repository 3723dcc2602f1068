"""A growth rate on screen, with its formula where it has one."""

from epikit.core.model import Model
from epikit.theory.growth.formula import growth_formula
from epikit.theory.growth.rate import Growth
from epikit.views.typeset.line_breaks import aligned, pieces_of
from epikit.views.typeset.model import escaped


def with_formula(growth: Growth, model: Model | None) -> dict[str, str]:
    """Return the display: Markdown, or nothing if the plain text says all that there is."""
    try:
        rows = {r"\lambda": pieces_of(model, growth_formula(model))} if model else {}
    except ValueError:
        rows = {}
    text = [f"Growth rate {escaped(growth.summary)}", *map(escaped, growth.note.splitlines())]
    return {"text/markdown": "\n\n".join([text[0], aligned(rows), *text[1:]])} if rows else {}

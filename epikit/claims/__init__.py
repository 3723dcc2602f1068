"""Audit a paper: write each claim as a function that computes its own verdict.

>>> import sympy, epikit as ek
>>> x = sympy.Symbol("x")
>>> claim = ek.claims.Claims()
>>> @claim("(3)", "This is the square of x + 1.")
... def square(seed):
...     return ek.claims.identity(x**2 + x + 1, (x + 1) ** 2, repaired=x**2 + 2 * x + 1)
>>> list(claim.audit()["verdict"])
['misprint']

Wherever a check takes text, it also takes a SymPy formula, or a list that mixes the two. Text is
shown as it stands, and formulas are typeset. `printed` is for what the paper prints, and for
nothing else. `note` says why, and holds your own inferences.

Read `finding.py` first, then the checks in `formulas.py` and `values.py`.
"""

from epikit.claims.audit import Claims
from epikit.claims.finding import Finding, statement, together, unsettled
from epikit.claims.formulas import formula, identity, inequality
from epikit.claims.values import numbers, outcome, simulated

__all__ = [
    "Claims",
    "Finding",
    "formula",
    "identity",
    "inequality",
    "numbers",
    "outcome",
    "simulated",
    "statement",
    "together",
    "unsettled",
]

"""What a check found, and the checks that rest on a condition of your own."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from epikit.claims.text import Text, joined, parts, plain
from epikit.support import Refusal, as_code, one_of

VERDICTS = ("holds", "misprint", "fails", "open")
EVIDENCE = ("algebra", "arithmetic", "simulation")  # from the strongest to the weakest


@dataclass(frozen=True)
class Finding:
    """The outcome of one check. Its `verdict` is "holds", "misprint", "fails" or "open"."""

    verdict: str
    evidence: str
    printed: Text
    computed: Text
    note: Text = ""

    def __post_init__(self) -> None:
        one_of(self.verdict, VERDICTS, "a verdict")
        one_of(self.evidence, EVIDENCE, "a kind of evidence")

    def given(self, hypotheses: Mapping[str, bool]) -> "Finding":
        """Return this finding if the example meets each hypothesis, as in {"R₀ < 1": r0 < 1}.

        Otherwise the example says nothing of the claim, which is then open.
        """
        unmet = [name for name, met in hypotheses.items() if not truth(met, name)]
        if not unmet:
            return self
        preface = f"The example does not meet {' or '.join(unmet)}, so it settles nothing."
        return replace(self, verdict="open", computed=joined([preface, self.computed], " "))

    def __repr__(self) -> str:
        return f"{self.verdict}, by {self.evidence}: {plain(self.computed)}"


def truth(condition: object, what: str) -> bool | None:
    """Return a condition as True, False or None. Python would take any text or number for true."""
    if condition is None:
        return None
    if isinstance(condition, bool | np.bool_ | sp.logic.boolalg.BooleanAtom):
        return bool(condition)
    raise TypeError(
        f"{what} is {as_code(condition)}. Give one comparison, such as rate < 0, or None if you "
        "cannot tell."
    )


def statement(
    true: bool | None,
    computed: Text,
    *,
    evidence: str,
    printed: Text = "",
    repaired: bool = False,
    note: Text = "",
) -> Finding:
    """Report a condition that you have computed, with the numbers behind it in `computed`.

    `evidence` is "algebra", "arithmetic" or "simulation". `repaired` is the condition after one
    small change, which `note` must state. The claim is open if `true` is None, or if `computed`
    shows a NaN, since every comparison with a NaN comes out false.
    """
    true, mended = truth(true, "The condition"), truth(repaired, "repaired")
    if mended and not true:
        require_note(note)
    verdict = "holds" if true else "misprint" if mended else "fails"
    if true is None or re.search(r"(?i)\bnan\b", plain(computed)):
        verdict = "open"
    return Finding(verdict, evidence, printed, computed, note)


def unsettled(computed: Text, *, evidence: str, printed: Text = "", note: Text) -> Finding:
    """Report a claim that your code cannot settle, with what it could compute, and why not more."""
    return Finding("open", evidence, printed, computed, note)


def together(*findings: Finding, note: Text = "") -> Finding:
    """Join the parts of one claim. The first of fails, open, misprint and holds is its verdict."""
    if not findings:
        raise Refusal("together needs at least one finding, as in together(first, second).")
    verdicts = {finding.verdict for finding in findings}
    return Finding(
        next(word for word in ("fails", "open", "misprint", "holds") if word in verdicts),
        max((finding.evidence for finding in findings), key=EVIDENCE.index),
        joined((finding.printed for finding in findings), "\n"),
        joined(dict.fromkeys(parts(finding.computed) for finding in findings), "\n"),
        joined([*(finding.note for finding in findings), note], " "),
    )


def require_note(note: Text) -> None:
    if not plain(note).strip():
        raise Refusal('A misprint must state its repair. Add one, as in note="Read β = 0.003."')

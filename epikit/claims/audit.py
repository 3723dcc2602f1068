"""A list of claims, and the table that comes from checking them."""

import inspect
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from epikit.claims import report
from epikit.claims.finding import Finding
from epikit.claims.text import Text, Typesetter, plain
from epikit.core import Model, checked_model
from epikit.support import Progress, Refusal, as_code, quote, whole

COLUMNS = ["id", "where", "claim", "verdict", "evidence", "printed", "computed", "note"]
Check = Callable[[int], Finding]


class Claims:
    """A paper's claims. Use an instance as a decorator on each check, a function of the seed.

    The function's name is the claim's id, so running its cell again replaces the claim. `title`
    heads the report, and `caveat` stands under it. Formulas take the labels of `notation`, a Model.
    """

    def __init__(self, *, title: str = "", caveat: str = "", notation: Model | None = None) -> None:
        self._about = {"title": str(title), "caveat": str(caveat)}
        self._typeset = Typesetter(None if notation is None else checked_model(notation))
        self._entries: dict[str, tuple[str, Text, Check]] = {}

    def __call__(self, where: str, statement: Text = "") -> Callable[[Check], Check]:
        """Register a check of the `statement` that the paper makes at the place `where`."""
        if not isinstance(where, str) or not plain(statement):
            raise TypeError('Give a place and a statement: @claim("Theorem 2", "It persists.").')

        def register(check: Check) -> Check:
            name = check.__name__
            if len(inspect.signature(check).parameters) != 1:
                raise TypeError(
                    f"A check takes the seed, even if it has no use for it: {name}(seed)."
                )
            old_place, old_statement, _ = self._entries.get(name, (where, statement, check))
            if old_place != where and old_statement != statement:
                raise Refusal(
                    f"{name} is already the check of {quote(old_place)}. Give this function "
                    "another name, or start afresh by running the cell that makes your Claims()."
                )
            self._entries[name] = (where, statement, check)
            return check

        return register

    def audit(self, *, seed: int = 0) -> "Audit":
        """Run every check, and return a row a claim: theorems first, and misprints last."""
        seed, rows = whole(seed, "seed", least=0), []
        typeset: dict[tuple[str, str], tuple[str, ...]] = {}
        with Progress(len(self._entries), "Checking claims") as progress:
            for name, (where, statement, check) in self._entries.items():
                found = check(seed)
                if not isinstance(found, Finding):
                    raise TypeError(
                        f"{name} returned {as_code(found)}. End it with the result of a check, as "
                        "in: return ek.claims.identity(printed, computed)."
                    )
                row = {"id": name, "where": where, "claim": statement} | vars(found)
                rows.append({column: plain(text) for column, text in row.items()})
                typeset |= {(name, plain(text)): self._typeset(text) for text in row.values()}
                progress.advance()
        table = Audit(sorted(rows, key=_rank), columns=COLUMNS)
        # Kept by the text of each cell, so that it outlives any sorting, filtering or editing.
        table.attrs = self._about | {"seed": seed, "typeset": typeset}
        return table


def _rank(row: dict[str, str]) -> int:
    if re.match("Theorem|Proposition|Corollary", row["where"]):
        return 0
    return 2 if row["verdict"] == "misprint" else 1


class Audit(pd.DataFrame):
    """A DataFrame of claims that shows each in full, and can save itself as a report."""

    @property
    def _constructor(self) -> "type[Audit]":
        return Audit

    def save(self, path: str | Path, *, sections: Mapping[str, Any] | None = None) -> None:
        """Write a report as one HTML file, which needs no network and runs no script.

        `sections` come before the claims, by heading. Each is text, in which a blank line starts
        a paragraph; a SymPy formula; a Matplotlib figure; a Model; or a list of these.
        """
        if missing := [column for column in COLUMNS if column not in self]:
            raise Refusal(f"This table lacks {', '.join(missing)}. Save one with every column.")
        report.save(self, Path(path), sections or {})

    def _repr_mimebundle_(self, **_: object) -> dict[str, str] | None:
        # Markdown, since JupyterLab typesets no maths in the HTML of a notebook not yet trusted.
        whole_rows = set(COLUMNS) <= set(self.columns)
        return {"text/markdown": report.for_notebook(self)} if whole_rows else None

    def _repr_html_(self) -> str | None:
        if set(COLUMNS) <= set(self.columns):
            return None
        with pd.option_context("display.max_colwidth", None, "display.html.use_mathjax", False):
            return super()._repr_html_()  # type: ignore[misc]

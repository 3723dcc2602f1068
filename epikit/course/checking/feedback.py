"""What a check or a hint says, and how it looks."""

import re
from dataclasses import dataclass
from typing import Literal

from epikit.views.typeset.escaping import inert

Status = Literal["right", "wrong", "unanswered", "unreadable", "hint"]

# The words carry the meaning. Only the bar is coloured, so the text suits any theme.
_LOOKS: dict[Status, tuple[str, str]] = {
    "right": ("correct.", "#009e73"),
    "wrong": ("not yet.", "#d55e00"),
    "unanswered": ("not answered yet.", "#999999"),
    "unreadable": ("could not be checked.", "#e69f00"),
    "hint": ("a hint.", "#56b4e9"),
}


@dataclass(frozen=True, repr=False)
class Feedback:
    """The reply to a learner. It is true only for a right answer."""

    exercise: str
    status: Status
    message: str = ""

    def __bool__(self) -> bool:
        return self.status == "right"

    def __repr__(self) -> str:
        return f"{self._heading} {self.message}".strip()

    def _repr_html_(self) -> str:
        heading = _as_html(self._heading)
        if self.status != "unanswered":
            heading = f"<strong>{heading}</strong>"
        style = f"border-left: 4px solid {_LOOKS[self.status][1]}; padding: 4px 10px"
        return f'<div style="{style}">{heading} {_as_html(self.message)}</div>'

    @property
    def _heading(self) -> str:
        return f"{f'Exercise {self.exercise}'.strip()}: {_LOOKS[self.status][0]}"


def _as_html(text: str) -> str:
    parts = map(inert, re.split(r"`([^`\n]+)`", text))
    return "".join(f"<code>{part}</code>" if k % 2 else part for k, part in enumerate(parts))

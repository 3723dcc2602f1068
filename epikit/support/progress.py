"""A progress bar that shows only once a job proves to be long."""

import sys
import time
from typing import Any

PATIENCE = 2.0  # seconds


class Progress:
    """Count work towards `total` inside a `with` block. Call `advance` from one thread."""

    def __init__(self, total: float, label: str, *, show: bool = True) -> None:
        self.total, self.label, self.show = total, label, show
        self.done = 0.0
        self.began = time.monotonic()
        self.bar: Any = None

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self.bar is not None:
            self.bar.close()

    def restart_clock(self) -> None:
        """Leave the time so far out, unless work has been done: a compiler shows no progress."""
        if not self.done:
            self.began = time.monotonic()

    def advance(self, amount: float = 1) -> None:
        self.done += amount
        if self.bar is not None:
            self.bar.update(amount)
        elif self.show and time.monotonic() - self.began > PATIENCE:
            from tqdm import tqdm

            self.bar = tqdm(
                total=self.total,
                initial=self.done,
                desc=self.label,
                leave=False,
                bar_format="{l_bar}{bar:30}| {remaining} left",
                file=_NotebookLine() if _in_notebook() else None,
            )


class _NotebookLine:
    """One output, rewritten in place and empty at the end.

    tqdm's own notebook bar is a widget, and would come back in a saved lesson as an error.
    """

    encoding = "utf-8"

    def __init__(self) -> None:
        from IPython.display import display

        self.handle = display({"text/plain": ""}, raw=True, display_id=True)

    def write(self, text: str) -> None:
        self.handle.update({"text/plain": text.strip()}, raw=True)


def _in_notebook() -> bool:
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")

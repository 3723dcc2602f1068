"""How errors look in a notebook: the kit's own are short, and missing quotes get advice."""

import traceback
from pathlib import Path
from types import TracebackType
from typing import Any

from IPython import get_ipython
from IPython.display import display

from epikit.support import shown_name

_PACKAGE = Path(__file__).parents[2]


def install() -> None:
    """Join the running IPython, if there is one. Another library's handler is left in place."""
    if shell := get_ipython():
        if not shell.custom_exceptions:
            shell.set_custom_exc((ValueError, TypeError, KeyError), _show)
        shell.events.register("post_run_cell", _advise_quotes)


def _show(shell: Any, kind: type, error: Exception, trace: TracebackType, **_: Any) -> None:
    """Show a refusal as the user's line and our message. Any other error is shown as usual."""
    frames = traceback.extract_tb(trace)[1:]  # the first is IPython's own
    ours = [Path(frame.filename).is_relative_to(_PACKAGE) for frame in frames]
    # An error that we did not raise on purpose is our fault, and needs its whole traceback.
    if not (frames and ours[-1] and (frames[-1].line or "").startswith("raise ")):
        shell.showtraceback((kind, error, trace))
        return
    places = [f"Line {frame.lineno}: {frame.line}" for frame in frames[: ours.index(True)][-3:]]
    message = error.args[0] if len(error.args) == 1 else error  # KeyError would quote it
    lines = [*places, f"\x1b[31m{shown_name(error)}\x1b[0m: {message}"]
    vars(error)["_render_traceback_"] = lambda: lines
    shell.showtraceback((kind, error, trace))
    del vars(error)["_render_traceback_"]  # so that %tb has the rest


def _advise_quotes(result: Any) -> None:
    error = result and (result.error_before_exec or result.error_in_exec)
    if (
        isinstance(error, NameError | SyntaxError | TypeError)
        and "ek.check(" in result.info.raw_cell
    ):
        from epikit.course.checking.checks import missing_quotes

        if (advice := missing_quotes(result.info.raw_cell, error)) is not None:
            display(advice)

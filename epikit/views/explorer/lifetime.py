"""Keep an explorer alive for as long as the notebook cell that made or shows it is unchanged."""

import gc
import re
from typing import Any

from IPython import get_ipython

_kept: dict[str | None, list[object]] = {}


def keep_with_cell(explorer: object) -> None:
    """Hold `explorer` until the running cell runs again or is deleted."""
    shell = get_ipython()
    if not hasattr(shell, "kernel"):
        return
    if not _kept:
        shell.events.register("pre_run_cell", _release_replaced)
    # A front end that names no cell gives None, which is never released.
    _kept.setdefault(_request().get("cellId"), []).append(explorer)


def _request() -> dict[str, Any]:
    return get_ipython().kernel.get_parent().get("metadata", {})


def _release_replaced(_: object) -> None:
    request = _request()
    cells = filter(
        _kept.get, filter(None, [request.get("cellId"), *request.get("deletedCells", ())])
    )
    replaced: set[int] = set()
    for cell in cells:
        replaced.update(map(id, _kept[cell]))
        _kept[cell] = []
    if replaced:
        _forget_results(replaced)
        gc.collect()  # a figure refers to itself


def _forget_results(replaced: set[int]) -> None:
    """Drop IPython's own memory of a cell's result. The user's variables are left alone."""
    shell = get_ipython()
    for store in (shell.user_ns.get("_oh", {}), shell.user_ns, shell.user_ns_hidden):
        for name, value in list(store.items()):
            if id(value) in replaced and re.fullmatch(r"_?\d+", str(name)):
                del store[name]
    for store in (shell.user_ns, shell.user_ns_hidden, vars(shell.displayhook)):
        store.update({name: "" for name in ("_", "__", "___") if id(store.get(name)) in replaced})

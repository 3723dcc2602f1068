"""Runs inside a lesson's kernel, after its last cell, to measure it and try its explorers."""

import gc
import json
import sys
import time
from pathlib import Path
from typing import Any

import psutil
from IPython import get_ipython


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    if sys.platform == "linux":  # where ru_maxrss starts at the size of the parent process
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def open_explorers() -> list[Any]:
    module = sys.modules.get("epikit.views.explorer.explorer")
    if module is None:
        return []
    return [item for item in gc.get_objects() if issubclass(type(item), module.Explorer)]


def ends(slider: Any) -> tuple[Any, Any]:
    if hasattr(slider, "options"):
        first, last = slider.options[0], slider.options[-1]
        return (first[1], last[1]) if isinstance(first, tuple) else (first, last)
    if hasattr(slider, "base"):
        return slider.base**slider.min, slider.base**slider.max
    return slider.min, slider.max


def slider_problems(explorer: Any) -> list[str]:
    title = f"The explorer of {explorer.model.name!r}"
    problems = [f"{title} opens with: {explorer.error}"] if explorer.error else []
    for name, slider in explorer.sliders.items():
        start = slider.value
        for end in ends(slider):
            slider.value = end
            if explorer.error or not explorer.image.value:
                problems.append(f"{title} at {name} = {end}: {explorer.error or 'no picture'}")
        slider.value = start
    return problems


def recipes(explorers: list[Any]) -> dict[int, Any]:
    """Return, by execution count, each explorer's recipe or the reason that it has none."""
    found: dict[int, Any] = {}
    for count, result in get_ipython().user_ns["Out"].items():
        if any(result is explorer for explorer in explorers):
            from epikit.views.page import recipe

            try:
                found[count] = recipe(result.settings)
            except ValueError as reason:
                found[count] = str(reason)
    return found


def report() -> None:
    facts: dict[str, Any] = {
        "finished": time.time(),
        "cpu": sum(psutil.Process().cpu_times()[:4]),
        "memory": peak_megabytes(),
    }
    explorers = open_explorers()
    facts["explorers"] = len(explorers)
    facts["recipes"] = recipes(explorers)
    facts["problems"] = [problem for app in explorers for problem in slider_problems(app)]
    print(json.dumps(facts))

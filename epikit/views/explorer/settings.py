"""An explorer as it was first opened: all that Reset, or a saved page, goes back to."""

from dataclasses import dataclass
from typing import Any

from ipywidgets import FloatSlider

from epikit.core import Model
from epikit.views.explorer.readings import Readouts
from epikit.views.plots.run import Shown


@dataclass(frozen=True)
class Settings:
    model: Model
    sliders: dict[str, FloatSlider]
    view: str
    views: list[str]  # in the menu
    show: Shown
    readouts: Readouts
    options: dict[str, Any]  # of `simulate`, with the seed

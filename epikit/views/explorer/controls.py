"""An explorer's widgets: how they are laid out, shown and closed."""

import html
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import ipywidgets as widgets
from IPython.display import display

BUTTONS = {
    "Rescale": "Fit the axes to the paths",
    "New noise": "Draw other random numbers",
    "Reset": "Go back to the starting values and noise",
}
# Colab fits a frame to its content, so a height that follows the window's would never grow.
ANY_HEIGHT = ".epikit-stage, .epikit-sliders { max-height: none !important }"


def in_colab() -> bool:
    return "google.colab" in sys.modules


class Controls:
    """Sliders, a menu of views, buttons, the picture and its readings."""

    def __init__(
        self, sliders: Mapping[str, widgets.FloatSlider], views: Sequence[str], view: str
    ) -> None:
        self.sliders = sliders
        self.view = widgets.Dropdown(
            options=views, value=view, description="view", style={"description_width": "initial"}
        )
        self.buttons = {
            label: widgets.Button(description=label, tooltip=tip) for label, tip in BUTTONS.items()
        }
        self.image = widgets.Image(format="png")
        self.description = ""
        self.status, self.notes = widgets.HTML(), widgets.HTML()
        stage = [
            widgets.Box([*sliders.values()]).add_class("epikit-sliders"),
            widgets.HBox([self.view, *self.buttons.values()]).add_class("epikit-controls"),
            self.image,
            self.status,
        ]
        whole = [widgets.VBox(stage).add_class("epikit-stage"), self.notes]
        if in_colab():  # where no other output's style can reach the widget
            whole.append(widgets.HTML(f"<style>{_asset('css')}{ANY_HEIGHT}</style>"))
        self.widget = widgets.VBox(whole).add_class("epikit-live")

    def connect(self, act: Callable[[str], None]) -> None:
        """Call `act` with "Move", "View" or a button's label, whenever a control is used."""
        for label, button in self.buttons.items():
            button.on_click(lambda _, label=label: act(label))
        self.view.observe(lambda _: act("View"), "value")
        for slider in self.sliders.values():
            # Synchronous on purpose: the browser then drops stale values, and builds no queue.
            slider.observe(lambda _: act("Move"), "value")

    def report(self, readings: Iterable[str], error: str, notes: Iterable[str]) -> None:
        line = "".join(f'<span class="reading">{html.escape(text)}</span>' for text in readings)
        # An Image has no alt text, and fails with a tooltip. explorer.js copies this to it.
        line += f'<span class="epikit-alt" title="{html.escape(self.description)}"></span>'
        if error:
            line += f'<div class="error" role="alert">{html.escape(error)}</div>'
        small = "<br>".join(f"<small>{html.escape(note)}</small>" for note in notes)
        for widget, content in ((self.status, line), (self.notes, small)):
            widget.value = f'<div class="mathjax_ignore tex2jax_ignore">{content}</div>'

    def show(self) -> None:
        """Display the widget. Except in Colab, a still picture must follow it: see explorer.css."""
        frame = (
            f'<div class="epikit-frame" title="{html.escape(self.description)}">'
            f"<style>{_asset('css')}</style><script>{_asset('js')}</script></div>"
        )
        if not in_colab():
            display({"text/html": frame}, raw=True)
        # Where widgets cannot show, the usual fallback is a line of their Python.
        view = {"version_major": 2, "version_minor": 0, "model_id": self.widget.model_id}
        display({"application/vnd.jupyter.widget-view+json": view, "text/plain": ""}, raw=True)

    def close(self) -> None:
        """Let go of every widget. Until then, ipywidgets keeps them all."""
        _close(self.widget)


def _asset(kind: str) -> str:
    return Path(__file__).with_name(f"explorer.{kind}").read_text(encoding="utf-8")


def _close(widget: widgets.Widget) -> None:
    parts = [getattr(widget, name, None) for name in ("layout", "style")]
    widget.close()
    for part in filter(None, [*getattr(widget, "children", ()), *parts]):
        _close(part)

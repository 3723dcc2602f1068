"""The explorer: sliders that rerun a model on the same noise, and redraw it at once."""

import inspect
import threading
import time
import warnings
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

from IPython.display import display

from epikit.core import Model, checked_model, numbers_of, with_numbers
from epikit.solvers.compiled.compiler import stepping_kernel
from epikit.solvers.plan import A_FRAME, Plan
from epikit.solvers.randomness import checked_seed
from epikit.solvers.run import Run
from epikit.solvers.schemes import euler
from epikit.solvers.simulate import simulate
from epikit.support import explained, one_of
from epikit.theory.growth.rate import Growth, precompile
from epikit.views.explorer import readings
from epikit.views.explorer.controls import Controls, in_colab
from epikit.views.explorer.lifetime import keep_with_cell
from epikit.views.explorer.noise import KeptNoise
from epikit.views.explorer.screen import Screen
from epikit.views.explorer.settings import Settings
from epikit.views.explorer.sliders import Choice, make_sliders, with_jump_parameters
from epikit.views.plots.panels import share
from epikit.views.plots.run import VIEWS, Shown, formulas_for, shown_in

SLOW_FRAME = 0.3  # seconds; slower pictures wait until the slider is let go
PAUSE = 0.4  # seconds of stillness before a growth rate is simulated


@explained
def explore(
    model: Model,
    *,
    sliders: Choice = None,
    view: str = "paths",
    show: Shown = None,
    readouts: readings.Readouts | None = None,
    **options: Any,
) -> "Explorer":
    """Return sliders that drive `model`. Leave the result at the end of a cell to see them.

    - `sliders`: a list of parameters or states (for their starts), or a mapping from each to
      `(low, high)`, `(low, high, step)` or None. By default, every parameter that does not
      switch. A range is widened to hold the model's own value.
    - `view`, `show`: as in `Run.plot`.
    - `readouts`: more numbers to show beside R₀ and the growth rate, by label. Each is a formula,
      as text or in SymPy, or a function of a Model. Only formulas go into a saved page.
    - Other options are `simulate`'s, with 200 paths by default.
    """
    for name in options:
        one_of(
            name, [*inspect.signature(simulate).parameters][1:], "an option of explore or simulate"
        )
    formulas_for(checked_model(model), view, show)
    named = with_jump_parameters(model)
    if sliders is None or any(name in sliders for name in named.params.keys() - model.params):
        model = named
    options.pop("warn", None)
    options.setdefault("paths", None if "dW" in options else 200)
    options["seed"] = checked_seed(options.get("seed"))
    if options.get("method") is None and model.noise:
        options["method"] = "euler"  # however small the job: it will run many times
    has_plane = len(model.equations.own_states) > 1
    views = [name for name in VIEWS if name != "phase" or has_plane or name == view]
    readouts = readings.checked_readouts(model, readouts)
    widgets = make_sliders(model, sliders, counting=options.get("method") == "gillespie")
    return Explorer(Settings(model, widgets, view, views, show, readouts, options))


class Explorer:
    """A live picture. `model` is the current Model, `sliders` the sliders by name, `image` the
    picture, and `error` the message on show, or "" if all is well.

    It is freed when its cell runs again, unless a variable still holds it; or by `close`.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings, self.model, self.error = settings, settings.model, ""
        self._make_plan(settings.options["seed"])
        self._growth: Growth | str | None = None
        self._scale: tuple[Run, bool]
        self._lock = threading.RLock()
        self._timer: threading.Timer | None = None
        self._on_screen = self._placing = False

        self.sliders = settings.sliders
        self._controls = Controls(self.sliders, settings.views, settings.view)
        self._close_widgets = weakref.finalize(self, self._controls.close)
        self._close_widgets.atexit = False
        self.image = self._controls.image
        if self._plan.method.name == "ode":
            self._controls.buttons["New noise"].layout.display = "none"
        # Weak, or the widgets would keep the explorer for as long as the kernel lives.
        act = weakref.WeakMethod(self._act)
        self._controls.connect(lambda action: method(action) if (method := act()) else None)
        # Not guarded: a mistake in the call itself should stop the cell.
        began = time.process_time()
        self._baseline = self._run = self._plan.first_run()
        self._slow = time.process_time() - began > SLOW_FRAME
        self._rebuild()
        self._report()
        keep_with_cell(self)

    def save(self, path: str | Path) -> None:
        """Write the explorer, as first opened, as one HTML file that needs no kernel or network.

        It needs Bokeh. A readout that is a Python function is named there, but has no value.
        """
        from epikit.views import page

        page.save(page.recipe(self.settings), path)

    def close(self) -> None:
        """Remove the sliders, and free the paths, noise and figure. The still picture stays."""
        with self._lock:
            if self._timer:
                self._timer.cancel()
            self._close_widgets()
            for heavy in ("_plan", "_noise", "_run", "_baseline", "_scale", "_screen"):
                vars(self).pop(heavy, None)

    def _act(self, action: str) -> None:
        """Answer a control, wholly or not at all. An error shows nowhere, unless we show it."""
        if self._placing or not self._close_widgets.alive:
            return
        actions: dict[str, Callable[[], None]] = {
            "Move": self._move,
            "View": self._rebuild,
            "Rescale": lambda: self._rebuild(roomy=False),
            "New noise": self._new_noise,
            "Reset": self._reset,
        }
        with self._lock, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            before, picture = dict(vars(self)), self.image.value
            try:
                if self._slow:
                    self._controls.report(["Redrawing…"], "", [])
                actions[action]()
                self.error = ""
                self._report(*dict.fromkeys(str(warning.message) for warning in caught))
            except (Exception, KeyboardInterrupt) as error:
                self._undo(before, picture, error)

    def _undo(self, before: dict[str, Any], picture: bytes, cause: BaseException) -> None:
        """Go back to the last picture, with its own numbers, and say so."""
        if self._timer:
            self._timer.cancel()
        vars(self).update(before)
        self._screen.picture.update(self._run, rescale=False)
        self.image.value = picture
        if isinstance(cause, KeyboardInterrupt):
            self._place_controls(self.model)
            self.error = "Interrupted. The controls are back at the values in the picture."
        else:
            self.error = f"{cause} The picture and its numbers are still for {self._values()}."
        if self._growth is None:
            self._find_growth()
        self._report()

    def _values(self) -> str:
        numbers = numbers_of(self.model)
        return ", ".join(f"{name} = {numbers[name]:.4g}" for name in self.sliders) or "the model"

    def _place_controls(self, model: Model) -> None:
        self._placing = True
        try:
            for name, slider in self.sliders.items():
                slider.value = numbers_of(model)[name]
            self._controls.view.value = self._screen.view
        finally:
            self._placing = False

    def _move(self) -> None:
        began = time.process_time()
        self._rerun()
        self._draw()
        self._slow = time.process_time() - began > SLOW_FRAME
        for slider in self.sliders.values():
            slider.continuous_update = not self._slow

    def _rerun(self) -> None:
        values = {name: slider.value for name, slider in self.sliders.items()}
        model = with_numbers(self.settings.model, values)
        self._run, self.model = self._plan.run(model, quiet=True), model
        self._find_growth()

    def _make_plan(self, seed: int) -> None:
        options: dict[str, Any] = self.settings.options | {"seed": seed}
        self._plan = Plan(self.settings.model, budget=A_FRAME, **options)
        self._noise = self._plan.randomness = KeptNoise(self._plan.randomness, self._plan.paths)

    def _use_seed(self, seed: int) -> None:
        self._make_plan(seed)
        self._baseline = self._plan.run(self.settings.model, quiet=True)

    def _new_noise(self) -> None:
        self._use_seed(self._noise.seed + 1)
        self._rerun()
        self._rebuild(*self._scale)

    def _reset(self) -> None:
        if self._noise.seed != (seed := self.settings.options["seed"]):
            self._use_seed(seed)
        self._place_controls(self.settings.model)
        self._rerun()
        self._rebuild()

    def _rebuild(self, scale_to: Run | None = None, roomy: bool = True) -> None:
        """Draw axes, legend and baseline afresh."""
        view = self._controls.view.value
        show = shown_in(view, self.settings.show)
        if self._growth is None and not self._on_screen:
            self._find_growth()
        self._scale = (scale_to or self._run, roomy)
        predicts = not isinstance(self._growth, str)
        self._screen = Screen(
            self._scale[0], self._baseline, view, show, predicts=predicts, roomy=roomy
        )
        self._draw()

    def _draw(self) -> None:
        self._screen.picture.update(self._run, rescale=False)
        self._draw_frame()
        self._noise.mark_used()

    def _draw_frame(self) -> None:
        rate = self._growth.value if isinstance(self._growth, Growth) else float("nan")
        self._screen.picture.predict(rate)
        self.image.value = self._screen.frame()

    def _find_growth(self) -> None:
        """Take the growth rate from algebra now, or from a simulation once the hand rests."""
        self._growth = readings.find_growth(self.model, simulate=False)
        if self._timer:
            self._timer.cancel()
        if self._growth is None and self._on_screen:
            self._timer = threading.Timer(PAUSE, self._simulate_growth, [self.model])
            self._timer.start()

    def _simulate_growth(self, model: Model) -> None:
        growth = readings.find_growth(model, simulate=True)
        with self._lock:
            if model is self.model and self._close_widgets.alive:
                self._growth = growth
                if self._screen.picture.predicts:
                    self._draw_frame()
                self._report()

    def _readings(self) -> list[tuple[str, str]]:
        growth = [readings.growth_reading(self._growth)] if self.model.infected else []
        return readings.thresholds(self.model, self.settings.readouts) + growth

    def _report(self, *warned: str) -> None:
        shown, run = self._readings(), self._run
        if any(self.model.equations.non_negative) and run.method != "ode":
            shown.append((f"negative paths: {share(run.negative_share)}", ""))
        notes = [*(why for _, why in shown if why), *run.notes, *warned]
        if self._screen.overflows():
            notes.insert(0, "Part of the picture is off the axes: press Rescale.")
        self._controls.description = f"{self._screen.description}, for {self._values()}."
        self._controls.report((text for text, _ in shown), self.error, dict.fromkeys(notes))

    def _ipython_display_(self) -> None:
        if not self._close_widgets.alive:
            print("This explorer is closed. Make another with ek.explore.")
            return
        keep_with_cell(self)
        self._controls.show()
        # The first picture is up. Now is the time to compile, so that no slider ever waits.
        self._on_screen = True
        if self._plan.starts_in_numpy:
            stepping_kernel(self.model.equations, euler)
        if self._growth is None:
            self._simulate_growth(self.model)
        elif isinstance(self._growth, Growth):
            precompile(self.model)
        if in_colab():  # nothing there could hide a still picture while the widget lives
            return
        # Not "run this cell": in a lesson that was just opened, it needs those above it.
        caption = [
            ";   ".join(text for text, _ in self._readings()),
            f"A still picture, for {self._values()}. For sliders, choose Run → Run All Cells.",
        ]
        with self._lock:
            still = self._screen.captioned(caption)
        alt = " ".join([self._controls.description, caption[0]])
        bundle = {"image/png": still, "text/plain": f"<explorer of {self.model.name}>"}
        display(bundle, raw=True, metadata={"image/png": {"alt": alt}})

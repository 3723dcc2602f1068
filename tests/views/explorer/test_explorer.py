import gc
import re
import sys
import types
import weakref

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from numba.core import event
from scipy.optimize import brentq

import epikit as ek
from epikit.views.explorer import controls, explorer, readings
from epikit.views.plots.run import VIEWS
from tests.models import brownian, geometric, sir, sis


def press(app, label):
    app._controls.buttons[label].click()


def said(app):
    return app._controls.status.value + app._controls.notes.value


def limits(app):
    return [(p.ax.get_xlim(), p.ax.get_ylim()) for p in app._screen.picture.panels]


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    for module in (explorer, controls):
        monkeypatch.setattr(module, "display", lambda output, **_: outputs.append(output))
    monkeypatch.setattr(explorer, "PAUSE", 0.05)
    return outputs


@pytest.mark.slow
@pytest.mark.parametrize("view", VIEWS)
def test_a_slider_changes_the_picture_while_noise_and_axes_hold_still(view):
    app = ek.explore(sis(), sliders={"sigma": (0, 0.01)}, view=view, seed=1)
    first, axes = bytes(app.image.value), limits(app)
    app.sliders["sigma"].value = 0.008
    assert (app.error, app.model.params["sigma"], limits(app)) == ("", 0.008, axes)
    assert bytes(app.image.value) != first
    app.sliders["sigma"].value = 0.002
    assert bytes(app.image.value) == first


def test_the_picture_is_of_simulates_paths():
    app = ek.explore(sis(), seed=3, paths=20)
    app.sliders["gamma"].value = 0.3
    run = ek.simulate(app.model, seed=3, paths=20, method="euler", save_at=app._run.t)
    assert np.array_equal(app._run["I"], run["I"])


@pytest.mark.slow
def test_twenty_moves_leave_one_figure_and_compile_nothing(shown):
    def figures():
        gc.collect()
        return sum(type(thing) is Figure for thing in gc.get_objects())

    # With no noise the growth rate is algebra; the first move makes it a simulation.
    model = ek.papers.din2020.scenarios["quiet"].with_params(eta1=0, eta2=0, eta3=0)
    app = ek.explore(model, sliders=["eta2"], t_end=10)
    app._ipython_display_()
    before = figures()
    with event.install_recorder("numba:compile") as compiled:
        for value in np.linspace(0.05, 1, 20):
            app.sliders["eta2"].value = value
        app._timer.join()
    assert (compiled.buffer, figures(), plt.get_fignums(), len(shown)) == ([], before, [], 3)
    assert "by simulation" in said(app)


@pytest.mark.slow
def test_the_buttons():
    app = ek.explore(sis(), sliders=["beta", "I"], seed=1)
    first, axes = bytes(app.image.value), limits(app)
    app.sliders["I"].value, app.sliders["beta"].value = 1, 0.001
    assert app.model.initial["I"] == 1
    app.sliders["I"].value, app.sliders["beta"].value = 20, 0.008
    assert "press Rescale" in said(app)
    press(app, "Rescale")
    assert limits(app) != axes
    assert "press Rescale" not in said(app)
    press(app, "Reset")
    assert (app.model.params, bytes(app.image.value)) == (sis().params, first)
    press(app, "New noise")
    assert bytes(app.image.value) != first
    assert (limits(app), app.error) == (axes, "")
    press(app, "Reset")
    assert bytes(app.image.value) == first
    app._controls.view.value = "log"
    assert app._screen.picture.panels[0].ax.get_yscale() == "log"


def test_two_explorers_share_nothing():
    one, other = (ek.explore(sis(), seed=1) for _ in range(2))
    picture = bytes(other.image.value)
    one.sliders["beta"].value = 0.001
    press(one, "New noise")
    assert (other.model.params, bytes(other.image.value)) == (sis().params, picture)


def test_a_readout_may_be_a_formula_as_text_or_in_sympy():
    model = sis()
    readouts = {"R": "beta*N/gamma", "rate": ek.growth_formula(model), "gap": "sqrt(0.005 - beta)"}
    app = ek.explore(model, sliders={"beta": (0, 0.01)}, readouts=readouts, paths=4)
    app.sliders["beta"].value = 0.006
    for text in (">R = 3<", ">rate = 0.38<", ">gap: no value<"):
        assert text in said(app)
    with pytest.raises(ValueError, match='The readout "R" .* Did you mean "beta"'):
        ek.explore(model, readouts={"R": "bta*N/gamma"})
    with pytest.raises(TypeError, match='The readout "R" is 2, but readouts maps labels'):
        ek.explore(model, readouts={"R": 2})


def test_thresholds_errors_and_negative_paths_show_in_the_widget():
    readouts = {"<mine>": lambda model: 2 * model.params["gamma"], "broken": lambda model: 1 / 0}
    app = ek.explore(
        sis(dt=0.01), sliders={"sigma": (0, 0.1), "I": (-5, 20)}, readouts=readouts, seed=1
    )
    for text in (
        "R₀ = 2",
        "λ = +0.18 (grows",
        "&lt;mine&gt; = 0.4",
        "division by zero",
        "paths: 0%",
    ):
        assert text in said(app)
    app.sliders["sigma"].value = 0.1
    assert "went below zero" in said(app)
    app.sliders["I"].value = -5
    assert "I starts at -5" in app.error
    assert "I starts at -5" in said(app)
    app.sliders["I"].value = 5
    assert app.error == ""


def test_default_sliders_hold_large_and_small_values_unchanged():
    app = ek.explore(sir().with_params(beta=150, gamma=0.0005))
    assert {name: slider.value for name, slider in app.sliders.items()} == {
        "beta": 150,
        "gamma": 0.0005,
    }


@pytest.mark.parametrize("value", [0, 0.005, 0.1234567, 0.3])
def test_a_sliders_steps_land_on_its_starting_value(value):
    slider = ek.explore(sir().with_params(gamma=value), sliders={"gamma": (0, 0.3)}).sliders[
        "gamma"
    ]
    assert value / slider.step == pytest.approx(round(value / slider.step))
    assert 0.3 / 1001 < slider.step <= 0.3 / 100


@pytest.mark.slow
def test_jumps_written_as_numbers_get_sliders():
    app = ek.explore(geometric(ek.noise.Jumps({"X": "-0.3*X"}, rate=2)), seed=1)
    few = len(app._run.jumps)
    app.sliders["jump_rate"].value, app.sliders["jump_scale"].value = 4, 0.5
    assert len(app._run.jumps) > 1.5 * few
    assert app.model.evaluate(app.model.equations.jumps[0].sizes[0]) == -0.15


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "options"),
    [(brownian(), {}), (sir(), {"method": "gillespie"}), (sir(noise=[ek.noise.Demographic()]), {})],
)
def test_any_model_shows_a_widget_then_a_still_picture(model, options, shown):
    app = ek.explore(model, paths=20, **options)
    app._ipython_display_()
    assert "application/vnd.jupyter.widget-view+json" in shown[1]
    assert shown[2]["image/png"].startswith(b"\x89PNG")
    for view in app._controls.view.options:
        app._controls.view.value = view
        assert app.error == ""


def test_colab_gets_one_output_that_holds_its_own_style_and_no_latex(shown, monkeypatch):
    monkeypatch.setitem(sys.modules, "google.colab", types.ModuleType("google.colab"))
    app = ek.explore(sis(), sliders=["beta", "sigma", "I"], paths=20)
    app._ipython_display_()
    (output,) = shown
    widget = app._controls.widget
    assert output["application/vnd.jupyter.widget-view+json"]["model_id"] == widget.model_id
    assert ".epikit-live .reading" in widget.children[-1].value
    labels = [slider.description for slider in app.sliders.values()]
    assert labels == ["S → I, beta", "noise on beta, sigma", "start I(0)"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sliders": ["sgma"]}, 'Did you mean "sigma"'),
        ({"sliders": {"sigma": (1, 0)}}, "lower end first"),
        ({"sliders": {"sigma": 0.1}}, r"Give \(low, high\)"),
        ({"view": "logs"}, 'Did you mean "log"'),
        ({"path": 3}, 'Did you mean "paths"'),
    ],
)
def test_a_mistake_in_the_call_stops_the_cell(options, message):
    with pytest.raises(ValueError, match=message):
        ek.explore(sis(), **options)


@pytest.mark.parametrize(
    ("owner", "step"), [(explorer.Plan, "run"), (explorer.Screen, "frame"), (explorer, "share")]
)
def test_an_interrupt_at_any_stage_leaves_sliders_picture_and_numbers_agreeing(
    owner, step, monkeypatch
):
    app = ek.explore(sis(), sliders=["beta"], seed=1)
    picture, usual = bytes(app.image.value), getattr(owner, step)

    def interrupt(*_, **__):
        monkeypatch.setattr(owner, step, usual)
        raise KeyboardInterrupt

    monkeypatch.setattr(owner, step, interrupt)
    app.sliders["beta"].value = 0.001
    assert app.sliders["beta"].value == app.model.params["beta"] == 0.004
    assert bytes(app.image.value) == picture
    assert "Interrupted" in said(app) and "R₀ = 2<" in said(app)
    app.sliders["beta"].value = 0.001
    assert app.error == "" and "R₀ = 0.5<" in said(app)


def test_the_log_view_counts_the_same_negative_paths_as_the_readout():
    model = ek.papers.nouri2022.scenarios["quiet"]
    app = ek.explore(model, sliders={"sigma5": (0, 2)}, view="log", show="i", dt=0.02, seed=1)
    app.sliders["sigma5"].value = 0.4
    counted = app._run.negative_by_state["i"]
    assert counted > (app._run["i"] <= 0).any(axis=1).mean()  # some dips fall between saved times
    assert app._screen.picture.panels[0].corner.get_text().startswith(f"{counted:.0%} of paths")


def test_a_histogram_says_when_it_cuts_a_bar():
    options = {"view": "histogram", "show": "I", "paths": 1000, "method": "milstein", "seed": 1}
    app = ek.explore(sis().with_params(sigma=0.004), sliders={"sigma": (0, 0.009)}, **options)
    app.sliders["sigma"].value = 0.0065
    (panel,) = app._screen.picture.panels
    assert f"cut off: the tallest bar is {panel.heights.max():.2g}" in panel.corner.get_text()
    assert "press Rescale" in said(app)


@pytest.mark.slow
@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("sigma", [0, 0.005, 0.012, 0.05])
def test_rescale_shows_every_drawn_path_and_ends_its_prompt(view, sigma):
    app = ek.explore(sis(), sliders={"sigma": (0, 0.05)}, view=view, dt=0.25, seed=1)
    assert "press Rescale" not in said(app)
    app.sliders["sigma"].value = sigma
    press(app, "Rescale")
    assert app.error == "" and "press Rescale" not in said(app)
    for panel in app._screen.picture.panels:
        low, high = panel.ax.get_ylim()
        for values in (line.get_ydata() for line in getattr(panel, "singles", [])):
            if np.all(abs(values) < 1e99):
                shown = values[values > 1e-300] if view == "log" else values
                assert ((low <= shown) & (shown <= high)).all()


def test_notes_speak_of_nothing_that_a_newcomer_cannot_see():
    model = ek.papers.din2020.scenarios["quiet"]
    app = ek.explore(model, sliders={"eta2": (0, 30)}, t_end=5, seed=1)
    exact = ek.papers.din2020.exact_growth_rate
    edge = brentq(lambda beta: exact(model.with_params(beta=beta)), 0.1, 1)
    app._growth = readings.find_growth(model.with_params(beta=edge), simulate=True)
    assert app._growth.verdict == "undecided"
    app._report()
    assert "told from zero" in said(app) and not re.search("linearised|dt", said(app))


@pytest.mark.slow
@pytest.mark.parametrize("closed", [True, False])
def test_a_closed_or_discarded_explorer_leaves_no_widget_and_no_figure(closed):
    def widgets():
        gc.collect()
        if ipywidgets.__version__.startswith("7."):
            return len(ipywidgets.Widget.widgets)
        return len(ipywidgets.widgets.widget._instances)

    before, app = widgets(), ek.explore(sis())
    figure = weakref.ref(app._screen.picture.figure)
    assert widgets() > before
    if closed:
        app.close()
        app.close()
        app.sliders["beta"].value = 0.001
    else:
        del app
    assert (widgets(), figure()) == (before, None)


def test_a_learners_step_that_is_called_euler_draws_the_first_picture():
    def euler(t, x, dt, dW):
        return x

    app = ek.explore(sis(), method=euler, paths=2, dt=0.1)
    assert (app._run["I"] == 10).all()

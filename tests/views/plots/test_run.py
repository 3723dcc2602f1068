import io
import os

import matplotlib.pyplot as plt
import numpy as np
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook
from PIL import Image

import epikit as ek
from epikit.views.plots.diagram import diagram_png
from epikit.views.plots.panels import quantiles
from epikit.views.plots.run import VIEWS
from epikit.views.plots.style import png
from epikit.views.typeset.escaping import inert
from epikit.views.typeset.model import equations_and_numbers
from tests.models import brownian, geometric, sir, sis


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def curve(ax, label):
    return next(line for line in ax.lines if line.get_label().startswith(label))


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("method", ["euler", "ode", "gillespie"])
@pytest.mark.parametrize("paths", [1, 30])
def test_every_view_draws_with_labelled_axes(view, method, paths):
    model = sis() if method == "euler" else sir()
    for ax in np.ravel(ek.simulate(model, method=method, paths=paths, seed=1).plot(view)):
        ax.figure.canvas.draw()
        assert ax.get_xlabel()
        assert ax.get_ylabel()


def test_the_curves_are_the_runs_median_ode_and_running_average():
    run = ek.simulate(sis(), paths=51, seed=1)
    ax = run.plot(show="I")
    assert curve(ax, "median").get_ydata() == pytest.approx(np.median(run["I"], axis=0))
    ode = ek.simulate(sis(), method="ode")["I"][0]
    assert curve(ax, "no noise").get_ydata() == pytest.approx(ode, rel=1e-4)
    end = curve(run.plot("average", show="I"), "median").get_ydata()[-1]
    assert end == pytest.approx(np.median(run.time_average("I")))


def test_the_log_view_draws_the_predicted_slope():
    run = ek.simulate(sis().with_params(sigma=0.008), paths=20, seed=1, method="milstein")
    t, y = curve(run.plot("log"), "slope").get_data()
    assert np.polyfit(t, np.log(y), 1)[0] == pytest.approx(-0.12)


def test_the_log_view_says_what_it_cannot_show():
    ax = ek.simulate(brownian().with_initial(X=0.5), paths=20, seed=1).plot("log")
    assert "off this axis" in ax.texts[0].get_text()


def test_jumps_are_marked_on_their_path():
    run = ek.simulate(geometric(ek.noise.Jumps({"X": "-X/2"}, rate=5)), seed=1)
    marked = curve(run.plot(), "first path's jumps").get_xdata()
    assert len(marked) > 0
    assert marked == pytest.approx(run.jumps["time"], abs=0.01)


def test_a_blow_up_does_not_spoil_the_plot():
    model = ek.Model(
        "m", flows=["-> X: X^2 - X"], initial={"X": 0.5}, noise=[ek.noise.Brownian({"X": "X"})]
    )
    run = ek.simulate(model, t_end=5, paths=100, seed=1, warn=False)
    assert 0 < run.diverged_share < 0.5
    ax = run.plot()
    ax.figure.canvas.draw()
    assert ax.get_ylim()[1] < 10
    assert "blew up" in ax.texts[0].get_text()


def test_a_plot_goes_into_the_axes_given():
    run, (_, ax) = ek.simulate(sir()), plt.subplots()
    assert run.plot(ax=ax) is ax
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["$S$", "$I$", "$R$"]
    with pytest.raises(ValueError, match="3 panel"):
        run.plot(ax=plt.subplots(1, 2)[1])
    with pytest.raises(ValueError, match='Did you mean "histogram"'):
        run.plot("hist")


def test_pillow_reads_back_our_png():
    pixels = np.random.default_rng(1).integers(0, 256, (5, 7, 4), dtype=np.uint8)
    assert np.array_equal(Image.open(io.BytesIO(png(pixels))), pixels)


def test_quantiles_match_numpys():
    values = np.random.default_rng(1).normal(size=(37, 5))
    values[:9, 2] = np.nan
    assert quantiles(values, [0.05, 0.5]) == pytest.approx(
        np.nanquantile(values, [0.05, 0.5], axis=0)
    )


def test_the_equations_read_as_written():
    shown = equations_and_numbers(sir(labels={"gamma": "w'_p"}))
    assert r"dI &= \Bigl[ \frac{\beta S I}{N} - {w'_p} I\Bigr]\,dt" in shown
    assert r"\circ dB" in equations_and_numbers(sis(calculus="stratonovich"))


def test_a_name_stays_text():
    assert not set(
        inert("<img src=x> *a* $b$ [c](d)").replace("<span>", "").replace("</span>", "")
    ) & set("<>*$[")


@pytest.mark.slow
def test_twenty_compartments_fit_a_page_and_simulate():
    names = [f"X{k}" for k in range(20)]
    flows = [f"{a} -> {b}: k*{a}" for a, b in zip(names, names[1:], strict=False)]
    model = ek.Model(
        "chain",
        flows=flows,
        params={"k": 2},
        initial=dict.fromkeys(names, 0) | {"X0": 1},
        noise=[ek.noise.Proportional(dict.fromkeys(names, 0.01))],
    )
    assert Image.open(io.BytesIO(diagram_png(model))).width < 1100
    run = ek.simulate(model, method="milstein", t_end=5, dt=0.001, paths=50, seed=1)
    assert run["X10"][:, -1].mean() == pytest.approx(0.12511, rel=0.02)  # Poisson(10) at 10


@pytest.mark.slow
def test_every_figure_shows_in_a_notebook_that_imports_only_the_kit():
    model = 'ek.Model("decay", flows=["I ->: I"], initial={"I": 1})'
    sources = [f"import epikit as ek\nrun = ek.simulate({model})", "run.plot();", "run.plot();"]
    notebook = new_notebook(cells=[*map(new_code_cell, sources)])
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    NotebookClient(notebook).execute(env=environment)
    assert [len(cell.outputs) for cell in notebook.cells] == [0, 1, 1]
    assert "image/png" in notebook.cells[-1].outputs[0].data

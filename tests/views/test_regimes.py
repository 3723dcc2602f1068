"""What a switching model, its runs and its explorer show."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import epikit as ek
from epikit.solvers.run import spells
from epikit.views.typeset.model import equations_and_numbers

MODEL = ek.Model(
    "SIS",
    flows=["S -> I: beta*(1 + cos(2*pi*t/7))*S*I", "I -> S: 0.2*I"],
    params={"beta": 0.004, "low": 0.001, "up": 0.6},
    initial={"S": 90, "I": 10},
    noise=[
        ek.noise.Switching({"beta": ["low", 0.012]}, rates=[[0, "up"], [0.9, 0]]),
        ek.noise.Jumps({"I": "-0.1*I"}, rate=0.5),
    ],
    period=7,
    t_end=10,
)


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


def test_the_display_has_a_table_and_no_equation_for_the_regime():
    text = equations_and_numbers(MODEL)
    assert r"\beta(r) S I" in text and "period $7$" in text
    assert "| $1$ | $0.012$ | $0.9$ | – |" in text
    assert text.count("&=") == 2 and text.count("counts jumps") == 1 and "0.004" not in text


def test_a_report_shows_the_regimes(tmp_path):
    ek.claims.Claims().audit().save(tmp_path / "report.html", sections={"The model": MODEL})
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert text.count("<tr>") == 3 and "rate to 0" in text and text.count("counts jumps") == 1
    assert "$" not in text and "\\" not in text


def test_one_path_is_shaded_at_the_exact_times_with_only_its_own_jumps_marked():
    run = ek.simulate(MODEL, seed=1, save_at=np.arange(11))
    _, ax = run.plot()
    labels = [text.get_text() for text in ax.figure.legends[0].get_texts()]
    assert labels == ["one path", "first path's jumps", "regime 0", "regime 1"]
    begins, regimes = spells(run, 0)
    x, y = ax.patches[1].get_xy().T
    assert len(begins) > 3 and x[1:][np.diff(y) > 0].tolist() == begins[regimes == 1].tolist()
    (marks,) = (line for line in ax.lines if line.get_marker() == "o")
    assert len(marks.get_xdata()) == len(run.jumps) > 0


@pytest.mark.slow
@pytest.mark.parametrize("view", ["paths", "log", "average", "histogram", "phase"])
def test_no_view_draws_the_first_regimes_ode(view):
    axes = np.ravel(ek.simulate(MODEL, paths=5, seed=1).plot(view))
    assert not any(line.get_visible() and line.get_ls() == "--" for line in axes[0].lines)
    assert len(axes) <= 2 and not any("regime" in x.get_label() for x in axes[0].patches)


@pytest.mark.slow
def test_sliders_are_for_named_values_and_a_rates_slider_keeps_the_noise():
    app = ek.explore(MODEL, paths=1, seed=1)
    assert list(app.sliders) == ["low", "up", "jump_rate", "jump_scale"]
    assert app.sliders["low"].description.startswith(r"\(\beta\) in regime 0,")
    assert app.sliders["up"].description.startswith("regime 0 → 1,")
    jumps, (begins, _) = app._run.jumps, spells(app._run, 0)
    app.sliders["up"].value = 1.2
    assert not app.error and app._run.jumps.equals(jumps)
    shade = app._screen.picture.panels[0].shades[1]
    assert shade.get_xy()[2, 0] == pytest.approx(begins[1] / 2)
    fresh = ek.simulate(app.model, seed=1, method="euler")
    assert np.array_equal(spells(app._run, 0), spells(fresh, 0))


@pytest.mark.parametrize(("name", "message"), [("beta", "beta switches"), ("regime", "start=")])
def test_a_slider_that_would_do_nothing_is_refused(name, message):
    with pytest.raises(ValueError, match=message):
        ek.explore(MODEL, sliders=[name])

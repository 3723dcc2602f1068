import matplotlib.pyplot as plt
import pandas as pd
import pytest

import epikit as ek


def test_the_plot_shows_daily_counts_the_curve_and_the_residuals():
    arrivals = ek.Model("arrivals", flows=["-> X: a"], params={"a": 1}, initial={"X": 0})
    dates = pd.to_datetime(["2020-03-01", "2020-03-02", "2020-03-05", "2020-03-06"])
    totals = pd.Series([5, 14, 44, 55], dates)
    fit = ek.fit(arrivals, totals, observe="-> X", kind="cumulative", free=["a"], chance=False)
    ax = fit.plot()
    (curve, counts), below = ax.lines, ax.figure.axes[1]
    assert list(counts.get_ydata()) == [9, 10, 11]
    assert curve.get_ydata() == pytest.approx(10)
    assert below.lines[-1].get_ydata() == pytest.approx([-1, 0, 1], abs=1e-4)
    assert below.get_xlabel() == "days since 1 March 2020"
    own = plt.subplots()[1]
    assert fit.plot(ax=own) is own and len(own.child_axes) == 1
    plt.close("all")
    app = ek.explore(fit.model)
    assert app.model.params == pytest.approx({"a": 10}) and app.model.t_end == 5

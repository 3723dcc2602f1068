import numpy as np
import pytest
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure

import epikit as ek

SIS = ek.Model(
    "SIS",
    flows=["S -> I: beta*S*I/N", "I -> S: gamma*I"],
    params={"beta": 0.4, "gamma": 0.2},
    initial={"S": 90, "I": 10},
    infected=["I"],
)
GRID = {"beta": np.linspace(0.1, 1, 4), "gamma": np.linspace(0.15, 0.85, 3)}


def rate(model):
    beta, gamma = model.params.values()
    if beta == 1 and gamma == 0.15:
        raise ValueError("no answer")
    return {"value": beta - 2 * gamma, "verdict": "undecided" if beta == 0.1 else "decided"}


def draw(table, **options):
    return ek.threshold_map(table, ax=Figure().subplots(), **options)


def test_the_lines_lie_where_the_rate_is_zero_and_the_threshold_is_one():
    ax = draw(ek.sweep(SIS, GRID, rate), compare={"$R_0$": ek.r0}, model=SIS)
    zero, one = (c.get_paths()[0].vertices for c in ax.collections if isinstance(c, ContourSet))
    assert zero[:, 0] == pytest.approx(2 * zero[:, 1])
    assert one[:, 0] == pytest.approx(one[:, 1], abs=1e-3)


def test_undecided_and_failed_cells_are_marked():
    marks = {line.get_label(): line.get_xydata() for line in draw(ek.sweep(SIS, GRID, rate)).lines}
    assert marks["no value"].tolist() == [[1, 0.15]]
    assert marks["undecided"][:, 0].tolist() == [0.1] * 3


def test_the_legend_says_when_a_line_misses_the_map():
    legend = draw(ek.sweep(SIS, GRID, lambda model: -1.0)).get_legend()
    assert [text.get_text() for text in legend.texts] == ["growth rate = 0 (not on this map)"]


def test_bad_input_is_explained():
    table = ek.sweep(SIS, GRID, rate)
    with pytest.raises(ValueError, match="two parameters"):
        draw(table[table["beta"] == 0.1])
    with pytest.raises(ValueError, match="model="):
        draw(table, compare={"R0": ek.r0})
    with pytest.raises(ValueError, match="not declared"):
        draw(table, compare={"typo": lambda model: model.evaluate("bta")}, model=SIS)

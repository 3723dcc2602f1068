import numpy as np
import pytest
import sympy as sp

import epikit as ek
from epikit.theory.slopes import slope_at_zero

MODEL = ek.Model(
    "m",
    where={"N": "S + I + J"},
    params={"p": 1, "q": 0.5, "a": 3},
    initial={"S": 7, "I": 0, "J": 0},
)


def slope(text, **params):
    found = slope_at_zero(MODEL.expr(text), sp.Symbol("I"), sp.symbols("I J"))
    return np.nan if found is sp.nan else MODEL.with_params(params).evaluate(found)


@pytest.mark.parametrize(
    ("text", "params", "right"),
    [
        ("a*S*I/N", {}, 3),
        ("S*I^p", {}, 7),
        ("S*I^p", {"p": 1.01}, 0),
        ("S*I^p/N", {}, 1),
        ("(I/N)^p", {}, 1 / 7),
        ("((I + a*J)/N)^p", {}, 1 / 7),
        ("(2*I + J)^p", {"p": 2}, 0),
        ("I^p*I^q", {"p": 0.5}, 1),
        ("I^p/(1 + a*I^q)", {}, 1),
        ("I^p/(1 + a*I^q)", {"q": 0}, 1 / 4),
        ("I*(1 + a*I^q)", {}, 1),
        ("I*sqrt(I)", {}, 0),
        ("I/(1 + sqrt(I))", {}, 1),
        ("1 - exp(-a*I^p)", {}, 3),
        ("log(1 + a*I)^p", {}, 3),
        ("max(I, 0)^p", {}, 1),
        ("S*max(I, 0)/(S + max(I, 0))", {}, 1),
        ("max(I - 1, 0)", {}, 0),
        ("min(a*I, q)", {}, 3),
        ("min(a*I, S*I)", {}, 3),
        ("max(a*I, I^2)", {}, 3),
        ("I*step(I)", {}, 1),
        ("I*step(-I)", {}, 0),
        ("I*(1 - q*step(I + J - 100))", {}, 1),
        ("sqrt(I^2)", {}, 1),
    ],
)
def test_the_slope_is_the_limit_from_the_right(text, params, right):
    assert slope(text, **params) == pytest.approx(right)


@pytest.mark.parametrize(
    "text",
    ["I^q", "sqrt(I)", "I*log(I)", "max(I, J)", "I*J/(I + J)", "sqrt(I*J)", "I^q*J^(p/2)"],
)
def test_no_slope_is_made_up(text):
    assert not np.isfinite(slope(text))

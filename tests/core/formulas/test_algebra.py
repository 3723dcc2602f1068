import pytest
import sympy as sp

import epikit as ek
from epikit.core.formulas import algebra
from epikit.core.formulas.algebra import factored, fingerprint, multiplied_out
from epikit.solvers.schemes import clashing_pair

x, y = sp.symbols("x y")
MANY = sp.symbols("a:30")


def test_small_formulas_are_worked_on():
    assert factored(x**2 - y**2) == (x - y) * (x + y)
    assert multiplied_out(x * (x + y)) == x**2 + x * y


@pytest.mark.parametrize(
    "formula",
    [
        sp.prod(x + a for a in MANY) - 1,
        sum(MANY) ** 100 - 1,
        1 / sum(MANY) ** 100 - 1,
        sum(1 / (x + a) for a in MANY),
    ],
)
def test_large_formulas_are_left_as_they_are(formula):
    assert factored(formula) == multiplied_out(formula) == formula


def test_a_fingerprint_is_zero_for_an_identity_alone():
    identity = (x**2 - y**2) ** 100 / (x + y) ** 100 - (x - y) ** 100
    assert fingerprint(identity) == 0
    assert fingerprint(identity + sp.exp(x) / 10**200) != 0


@pytest.mark.parametrize("other", ["2*X*(X + a + b + c + 1)^99", "X"])
def test_milstein_judges_noise_too_long_to_multiply_out(other):
    noise = [ek.noise.Brownian({"X": size}) for size in ("X*(X + a + b + c + 1)^99", other)]
    params = dict.fromkeys("abc", -0.3)
    model = ek.Model("m", drift={"X": "-X"}, params=params, initial={"X": 0.1}, noise=noise)
    assert clashing_pair(model.equations, frozenset()) == ((1, 2) if other == "X" else None)


def test_a_factoring_that_runs_on_is_tried_again_and_then_given_up(monkeypatch):
    a, b, c, d = sp.symbols("a:d")
    formula, factor, endless = a * c + a * d + b * c + b * d, sp.factor, [True, False, *[True] * 3]

    def moody(formula):
        if endless.pop(0):
            while True:
                formula.has(a)
        return factor(formula)

    monkeypatch.setattr(sp, "factor", moody)
    monkeypatch.setattr(algebra, "MAX_CALLS", 200_000)
    assert algebra.try_to_factor(formula) == (a + b) * (c + d)
    assert algebra.try_to_factor(formula) == formula
    assert not endless

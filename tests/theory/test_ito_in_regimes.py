"""Itô's formula with free constants, means over marks and regimes; positivity in each regime."""

import pickle

import numpy as np
import pytest
import scipy.stats
import sympy as sp

import epikit as ek
from epikit.views.typeset.ito import steps

SIS = ek.Model(
    "SIS",
    flows=["S -> I: beta*S*I", "I -> S: gamma*I"],
    params={"beta": 0.004, "gamma": 0.2, "low": 0.001, "up": 0.6},
    initial={"S": 90, "I": 10},
)
REGIMES = ek.noise.Switching({"beta": ["low", 0.012]}, rates=[[0, "up"], [0.9, 0]])
CUTS = ek.noise.Jumps({"I": "-mark*I"}, rate=1, marks=scipy.stats.uniform(0, 0.5))


def test_a_free_constant_stays_free_and_is_shown():
    expected = ek.claims.formula("(1 - c1/S)*(gamma*I - beta*S*I)")
    text = "S - c1 - c1*log(S/c1)"
    for function in (text, ek.claims.formula(text)):
        d = ek.ito(SIS, function, constants=["c1"])
        assert sp.expand(d.drift - expected) == 0
    assert "Free constants: $c_{1}$" in steps(d)


def test_a_free_power_goes_through_jumps():
    model = SIS.with_noise(CUTS)
    drift = ek.ito(model, "I^p", constants=["p"]).drift
    assert model.evaluate(drift.subs("p", 2)) == pytest.approx(100 * (2 * 0.16 + 1 / 12))


@pytest.mark.parametrize(
    ("constants", "message"),
    [([], "list it in constants="), (["c", "beta"], '"beta" cannot'), (["c, d"], "not one name")],
)
def test_a_slip_in_the_constants_is_named(constants, message):
    with pytest.raises(ValueError, match=message):
        ek.ito(SIS, "c*S", constants=constants)


def test_a_mean_over_marks_shows_as_a_mean_and_computes_as_a_number():
    model = SIS.with_noise(CUTS)
    d = pickle.loads(pickle.dumps(ek.ito(model, "log(I)")))
    assert "E[" in repr(d) and r"\mathbb{E}" in steps(d)
    exact = pytest.approx(np.log(2) - 0.75)
    assert float(d.jump_term) == exact and model.evaluate(d.jump_term) == exact
    assert sp.lambdify([], d.jump_term)() == exact
    assert sp.lambdify([], sp.expand(d.jump_term**2))() == pytest.approx(float(d.jump_term) ** 2)
    printed = model.expr("beta*S - gamma") + float(d.jump_term)
    assert ek.claims.identity(printed, d.drift).verdict == "holds"
    assert ek.claims.identity(printed + 0.01, d.drift).verdict == "fails"


def test_the_generator_has_the_switching_term():
    d = ek.ito(SIS.with_noise(REGIMES), "(1 + c*regime)*log(I)", constants=["c"])
    by_hand = ["low*S - gamma + up*c*log(I)", "(1 + c)*(0.012*S - gamma) - 0.9*c*log(I)"]
    for i, text in enumerate(by_hand):
        assert sp.expand(d.drift.subs("regime", i) - ek.claims.formula(text)) == 0
    assert d.jumps == () and "QV(1)" in steps(d) and "ByRegime" not in steps(d) + repr(d)
    with pytest.raises(ValueError, match="no value in regime 0"):
        ek.ito(d.model, "log(regime)")


def test_dynkins_formula_holds_for_a_function_of_a_switched_parameter():
    model = SIS.with_noise(REGIMES, CUTS, ek.noise.OnParameter("beta", intensity=0.002))
    run = ek.simulate(model, paths=2000, t_end=2, dt=0.005, seed=1)
    V = "beta*log(I)"
    gained = run[V][:, -1] - run[V][:, 0]
    gap = gained - np.trapezoid(run[ek.ito(model, V).drift], run.t)
    assert abs(gap.mean()) < 4 * scipy.stats.sem(gap) < abs(gained.mean()) / 4


def entering(rate, **options):
    return ek.Model("In", flows=[f"-> X: {rate}"], params={"a": 1}, initial={"X": 1}, **options)


def test_positivity_judges_every_regime():
    def with_last(value):
        regimes = ek.noise.Switching({"a": [2, 3, value]}, rates=1 - np.eye(3))
        return ek.positivity(entering("a - 1", noise=[regimes]))

    assert with_last(1).holds is True
    assert with_last(0.5).violations[0].at == {"regime": 2}


def test_positivity_judges_all_of_a_season():
    assert ek.positivity(entering("1 + a*cos(2*pi*t/365)", period=365)).holds is True
    narrow = entering("1 + 1.001*cos(2*pi*(t - 73)/365)", period=365)
    assert ek.positivity(narrow).violations[0].at["t"] == pytest.approx(255.5, abs=3)

"""`where=`, and what N stands for."""

import pickle
import re

import numpy as np
import pytest

import epikit as ek
from epikit.views.typeset.model import equations_and_numbers

VECTORS = {
    "flows": [
        *("Sh -> Ih: 0.15*Sh*Iv/N", "Sv -> Iv: 0.15*Sv*Ih/N"),
        *("Ih -> Sh: 0.1*Ih", "Iv -> Sv: 0.1*Iv"),
    ],
    "initial": {"Sh": 990, "Ih": 10, "Sv": 2000, "Iv": 0},
    "infected": ["Ih", "Iv"],
}
SIR = {
    "flows": ["S -> I: force*S", "I -> R: gamma*I"],
    "where": {"force": "beta*I/N", "beta": "R0*gamma"},
    "params": {"R0": 2, "gamma": 0.2},
    "initial": {"S": 990, "I": 10, "R": 0},
    "infected": ["I"],
}


def sir(**changes):
    return ek.Model("SIR", **SIR | changes)


def test_an_n_with_two_meanings_is_refused_and_each_advice_gives_one():
    with pytest.raises(ValueError, match=r"no flow joins Sh \+ Ih to Sv \+ Iv") as refusal:
        ek.Model("m", **VECTORS)
    choices = map(eval, re.findall(r"where=(\{.*?\})", str(refusal.value)))
    hosts, everyone = (ek.Model("m", **VECTORS, where=where) for where in choices)
    assert ek.r0(hosts) == pytest.approx(1.5 * 2**0.5) == hosts.evaluate(ek.r0_formula(hosts))
    assert ek.growth_rate(hosts).verdict == "grows"
    assert ek.r0(everyone) == pytest.approx(0.5**0.5)


def test_bacteria_are_not_taken_for_people():
    flows = ["S -> I: S*B/N", "I -> R: I", "-> B: 2*I", "B ->: B"]
    with pytest.raises(ValueError, match=r"no flow joins S \+ I \+ R to B"):
        ek.Model("m", flows=flows, initial={"S": 99, "I": 1, "R": 0, "B": 0})


@pytest.mark.slow
def test_shorthands_follow_parameters_sliders_and_copies():
    model = sir().with_params(R0=3).with_noise(ek.noise.Proportional({"I": "beta/6"}))
    assert model.evaluate("beta") == pytest.approx(0.6) and ek.r0(model) == pytest.approx(3)
    assert model.evaluate(model.diffusion[1]) == pytest.approx(1)
    assert pickle.loads(pickle.dumps(model)).evaluate("force") == pytest.approx(0.006)
    app = ek.explore(model, readouts={"β": "beta"}, t_end=1)
    app.sliders["gamma"].value = 0.1
    assert "β = 0.3" in app._controls.status.value and [*app.sliders] == ["R0", "gamma"]


def test_a_shorthand_works_in_any_formula():
    model = sir(where=SIR["where"] | {"ill": "I/N", "late": "step(t - 5)", "half": 0.5})
    run = ek.simulate(model, t_end=10, count=["S -> I"])
    assert run["ill*late*half"] == pytest.approx(run["I"] * (run.t >= 5) / 2000)
    assert ek.ito(model, "log(ill)").drift == ek.ito(model, "log(I/N)").drift
    assert ek.r0_formula(model) == model.expr("R0")


def test_a_shorthand_follows_a_switched_parameter():
    model = sir(noise=[ek.noise.Switching({"R0": [1, 4]}, rates=[[0, 1], [1, 0]])])
    assert model.evaluate("beta", {"regime": 1}) == pytest.approx(0.8)
    assert np.isclose(ek.r0(model), 2.5)


def test_shorthands_can_be_added_or_given_another_meaning():
    model = sir()
    more = model.with_shorthands({"stay": "1/gamma"}, twice="2*stay")
    assert more.evaluate("twice") == pytest.approx(2 / model.params["gamma"])
    assert more.drift == model.drift and "stay" not in model.where
    assert ek.r0(model.with_shorthands(beta="3*R0*gamma")) == pytest.approx(3 * ek.r0(model))


def test_the_display_says_what_each_name_stands_for():
    shown = equations_and_numbers(sir(labels={"force": r"\lambda"}))
    for part in (r"\lambda S", r"\lambda = \frac{\beta I}{N}", r"\beta = R_{0} \gamma"):
        assert part in shown
    assert "N = S + I + R" in shown
    assert "N =" not in equations_and_numbers(sir(where={"force": "R0*I"}))


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: sir(where={"force": "beta*I", "beta": "force/2"}), "which is a circle"),
        (lambda: sir(where={"force": "bta*I"}), r'"force = bta\*I" uses "bta"'),
        (lambda: sir(where={"force": "I", "gamma": "2"}), "in where= and in params"),
        (lambda: sir(where={"force": "I", "t": "2"}), "already means time"),
        (lambda: sir(where={"force": "__import__('os')"}), "not arithmetic"),
        (lambda: sir().with_params(beta=1), r"beta stands for R0\*gamma"),
        (lambda: sir(noise=[ek.noise.OnParameter("beta", intensity=1)]), "beta is a shorthand"),
    ],
)
def test_a_bad_shorthand_is_explained(action, message):
    with pytest.raises(ValueError, match=message):
        action()

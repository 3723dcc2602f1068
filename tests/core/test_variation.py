"""Declaring seasons and regimes, as a lecturer would, slips included."""

import numpy as np
import pytest

import epikit as ek
from epikit.noise import Proportional, Switching

RATES = [[0, "up"], [0.9, 0]]
REGIMES = Switching({"beta": ["low", 0.012]}, rates=RATES)


def sis(contact="beta", params=None, **options):
    return ek.Model(
        "SIS",
        flows=[f"S -> I: {contact}*S*I", "I -> S: 0.2*I"],
        params={"beta": 0.004, "low": 0.001, "up": 0.6, "w": 2} | (params or {}),
        initial={"S": 90, "I": 10},
        **options,
    )


@pytest.mark.parametrize(
    ("contact", "period", "expected"),
    [
        ("(1 + cos(2*pi*t/365))", 730, 730),
        ("cos(2*pi*t/365)^2", 182.5, 182.5),
        ("(1 + sin(t)*cos(t))", "pi", np.pi),
        ("step(sin(w*t))", "2*pi/w", np.pi),
        ("beta", 7, 7),
        ("exp(-t)", None, None),
    ],
)
def test_a_right_period_is_kept(contact, period, expected):
    assert sis(contact, period=period).with_noise().period == pytest.approx(expected)


@pytest.mark.parametrize(
    ("contact", "period", "message"),
    [
        ("(1 + cos(2*pi*t/365))", 360, "period=360.*takes 365"),
        ("(1 + cos(2*pi*t/365))", 182.5, "takes 365"),
        ("step(t - 20)", 365, "only inside sin or cos"),
        ("(1 + cos(t^2))", 365, "does not repeat"),
        ("beta", 0, "above zero"),
        ("beta", "I", "varies"),
    ],
)
def test_a_wrong_period_is_refused(contact, period, message):
    with pytest.raises(ValueError, match=message):
        sis(contact, period=period)


def test_the_period_is_checked_again_at_other_parameters():
    with pytest.raises(ValueError, match="do not repeat"):
        _ = sis("(1 + sin(w*t))", period="pi").with_params(w=3).period


def test_pi_is_the_models_own_if_declared():
    assert sis("pi", {"pi": 0.5}).evaluate("pi") == 0.5
    assert sis("cos(2*pi*t)^2", {"pi": 3.14159}).evaluate("pi") == 3.14159


def test_a_pi_with_two_readings_is_refused_and_the_advice_works():
    for unclear in (lambda: sis("pi"), lambda: sis().with_noise(Proportional({"I": "pi"}))):
        with pytest.raises(ValueError, match=r'"pi": 3\.14159265359 for the constant'):
            unclear()
    assert sis("pi", {"pi": 3.14159265359}).evaluate("pi") == pytest.approx(np.pi)
    with pytest.raises(ValueError, match=r"your own name.*Write 3\.14159265359 there"):
        sis("pi*cos(2*pi*t)^2", {"pi": 0.5}, period=1)
    assert sis("pi*cos(2*3.14159265359*t)^2", {"pi": 0.5}, period=1).period == 1


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ({"beta": [1, 2, 3]}, {}, "a list of 2 values"),
        ({"beta": [1, 2]}, {"rates": [0.6, 0.9]}, "square table"),
        ({"beta": [1, 2]}, {"rates": np.array([[-1, 1], [2, -2]])}, "zeros on the diagonal"),
        ({"beta": [1, 2]}, {"rates": [[0, 1], [-2, 0]]}, "from regime 1 to 0 is -2"),
        ({"beta": [1, 2]}, {"rates": [[0, "I"], [2, 0]]}, "varies"),
        ({"beta": [1, 2]}, {"start": 2}, "first regime"),
        ({"bta": [1, 2]}, {}, 'Did you mean "beta"'),
        ({"beta": ["high", 2]}, {}, '"high", which is not declared'),
        ({"beta": ["beta", 2]}, {}, "a parameter of its own"),
    ],
)
def test_a_slip_in_switching_is_named(values, options, message):
    with pytest.raises(ValueError, match=message):
        sis(noise=[Switching(values, **{"rates": RATES} | options)])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: sis(noise=REGIMES), "square brackets"),
        (lambda model: model.with_noise(REGIMES, REGIMES), "one Switching"),
        (lambda model: model.with_noise(REGIMES, Proportional({"regime": 1})), "Only Switching"),
        (lambda model: model.with_params(up=-1), "from regime 0 to 1 is -1"),
        (lambda model: model.with_params(beta=1), "beta switches"),
        (lambda model: model.evaluate("beta*S", {"beta": 1}), "beta switches"),
        (lambda model: ek.sweep(model, {"beta": [0.004, 1]}, ek.r0), "beta switches"),
        (lambda model: model.evaluate("beta", {"regime": 2}), "limit is 1"),
        (lambda model: model.with_initial(regime=1), "start="),
    ],
)
def test_a_misuse_of_a_switching_model_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(sis(noise=[REGIMES]))


def test_the_parameters_come_back_without_the_noise():
    model = sis(noise=[REGIMES]).with_params(low=0.002)
    assert [model.evaluate("beta", {"regime": i}) for i in (0, 1)] == [0.002, 0.012]
    assert model.with_noise().evaluate("beta") == 0.004
    assert model.with_noise().drift == sis().drift


def test_a_switched_parameter_reads_well():
    model = sis(noise=[REGIMES])
    assert model.latex("beta*S*I") == r"\beta(r) S I"
    assert sis(params={"r": 1}, noise=[REGIMES]).latex("beta") == r"\beta(\mathrm{regime})"
    assert "beta=[low, 0.012][regime]" in repr(model)


@pytest.mark.parametrize(
    ("angle", "shown"),
    [
        ("2*pi*t/365", r"\frac{2 \pi t}{365}"),
        ("2*pi*t/365.25", r"\frac{2 \pi t}{365.25}"),
        ("2*pi*(t - 30)/365", r"\frac{2 \pi \left(t - 30\right)}{365}"),
    ],
)
def test_a_season_is_typeset_as_it_was_typed(angle, shown):
    assert shown in sis().latex(f"cos({angle})")

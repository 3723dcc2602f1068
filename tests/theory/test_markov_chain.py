"""The chance of an outbreak and the time to extinction, against exact values and Gillespie."""

import math
from fractions import Fraction

import numpy as np
import pytest

import epikit as ek
from tests.models import assert_mean

SIS = ["S -> I: b*S*I/N", "I -> S: I"]


def chain(flows, b=2, infected=("I",), **initial):
    return ek.Model("chain", flows=flows, params={"b": b}, initial=initial, infected=infected)


def exact_sis_time(size, contact, cases):
    """Sum the mean times to step down from each level, in fractions."""
    down, total = Fraction(0), Fraction(0)
    for n in range(size, 0, -1):
        down = (1 + Fraction(contact) * (size - n) * n / size * down) / n
        total += down * (n <= cases)
    return float(total)


@pytest.mark.parametrize(("hosts", "vectors", "chance"), [(1, 0, 7 / 12), (0, 1, 7 / 15)])
def test_an_outbreak_depends_on_who_brings_it(hosts, vectors, chance):
    flows = ["S -> I: b*S*Y/1000", "I -> S: 0.1*I", "X -> Y: b*X*I/1000", "Y -> X: 0.1*Y"]
    model = chain(flows, 0.15, ["I", "Y"], S=1000 - hosts, I=hosts, X=2000 - vectors, Y=vectors)
    assert ek.outbreak_chance(model) == pytest.approx(chance, rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("b", [0, 0.5, 1, 1 + 1e-9, 1.001, 2, 1e6])
@pytest.mark.parametrize("cases", [0, 1, 3])
def test_each_case_fails_with_chance_one_over_r0(b, cases):
    exact = float(1 - Fraction(max(b, 1)) ** -cases)
    model = chain(SIS, b, S=1024 - cases, I=cases)
    assert ek.outbreak_chance(model) == pytest.approx(exact, rel=1e-6, abs=0)


def test_a_latent_case_must_live_to_infect():
    flows = ["S -> E: b*S*I/N", "E -> I: 3*E", "E -> S: E", "I -> S: I"]
    model = chain(flows, 4, ["E", "I"], S=99, E=1, I=0)
    assert ek.outbreak_chance(model) == pytest.approx(3 / 4 * (1 - 1 / 3))


def test_fast_changes_of_type_cost_no_digits_near_the_threshold():
    flows = ["S -> E: b*S*I/N", "E -> I: 1e9*E", "I -> E: 1e9*I", "I -> S: I"]
    model = chain(flows, 1.00001, ["E", "I"], S=99, E=1, I=0)
    assert ek.outbreak_chance(model) == pytest.approx(1 - 1 / 1.00001, rel=1e-6)


def test_critical_types_lead_to_an_outbreak_only_through_one_that_grows():
    flows = ["-> I: I", "I ->: I", "-> J: I + J", "J ->: J", "-> K: J + b*K", "K ->: K"]
    model = chain(flows, 1, ["I", "J", "K"], S=1, I=1, J=0, K=0)
    assert ek.outbreak_chance(model) == 0
    second = max(np.roots([1, 0.5, -0.5]))  # p = (1 - p)(p + the next type's chance)
    first = max(np.roots([1, second, -second]))
    assert ek.outbreak_chance(model.with_params(b=2)) == pytest.approx(first)


@pytest.mark.parametrize(
    ("size", "contact", "cases", "known"),
    [(30, 1.5, 1, 10.337068), (100, 2, 50, 1.28097e8), (190, 2, 1, None), (1300, 2, 9, None)],
)
def test_long_times_keep_all_their_digits(size, contact, cases, known):
    time = ek.extinction_time(chain(SIS, contact, S=size - cases, I=cases))
    assert time == pytest.approx(exact_sis_time(size, contact, cases), rel=1e-11)
    assert known is None or time == pytest.approx(known, rel=5e-6)


def test_long_times_keep_their_digits_in_two_dimensions():
    # I and J differ in name only, so together they are an SIS chain.
    flows = ["S -> I: b*S*(I + J)/N", "I -> J: 3*I", "I -> S: I", "J -> S: J"]
    time = ek.extinction_time(chain(flows, 20, ["I", "J"], S=57, I=1, J=2))
    assert time == pytest.approx(exact_sis_time(60, 20, 3), rel=1e-11)
    assert time > 1e50


def test_states_that_cannot_affect_the_infected_are_left_out():
    flows = ["I -> R: b*I", "-> S: 5", "S -> R: S"]
    assert ek.extinction_time(chain(flows, S=9, I=3, R=0)) == pytest.approx((1 + 1 / 2 + 1 / 3) / 2)


def test_the_time_is_zero_with_no_cases_and_infinite_if_one_may_never_end():
    assert ek.extinction_time(chain(SIS, S=9, I=0)) == 0
    assert ek.extinction_time(chain(SIS[:1], S=9, I=1)) == math.inf
    assert ek.extinction_time(chain([*SIS, "I -> C: I"], 2, ["I", "C"], S=9, I=1, C=0)) == math.inf


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_random_models_agree_with_gillespie(seed):
    rng = np.random.default_rng(seed)
    model = ek.Model(
        "SEIRS",
        flows=["S -> E: S*(b*I + c*E)/N", "E -> I: a*E", "E -> R: d*E", "I -> R: I", "R -> S: w*R"],
        params=dict(
            zip("bcadw", rng.uniform([3, 0, 1, 0, 0], [4, 1, 3, 0.5, 0.3]), strict=True),
        ),
        initial={"S": 10, "E": seed % 2, "I": 1, "R": 0},
        infected=["E", "I"],
    )
    run = ek.simulate(model, method="gillespie", t_end=150, paths=1500, seed=seed)
    alive = run["E + I"] > 0
    assert not alive[:, -1].any()
    assert_mean(np.trapezoid(alive * 1.0, run.t), ek.extinction_time(model))

    city = model.with_initial(S=1000).with_params(w=0)
    run = ek.simulate(city, method="gillespie", t_end=60, paths=1500, seed=seed, save_at=[60])
    assert_mean(run["R"][:, 0] > 100, ek.outbreak_chance(city))


@pytest.mark.parametrize("function", [ek.outbreak_chance, ek.extinction_time])
@pytest.mark.parametrize(
    ("model", "words"),
    [
        (chain(SIS, S=9, I=1).with_noise(ek.noise.Proportional({"I": 1})), "ignore the Proport"),
        (chain(SIS, S=9, I=1).with_noise(ek.noise.Jumps({"I": "I"})), "ignore the Jumps"),
        (chain(["S -> I: t*S*I", "I -> S: I"], S=9, I=1), "do not use t"),
        (chain(SIS, S=9, I=0.5), "whole number"),
        (chain(SIS, infected=[], S=9, I=1), "who is infected"),
        (chain(SIS, -1, S=9, I=1), "never negative"),
        (chain([*SIS, "J -> S: I"], 2, ["I", "J"], S=9, I=1, J=0), "J -> S: I|changes by"),
        (ek.Model("", flows=["I ->: I"], drift={"X": "-X"}, initial={"I": 1, "X": 0}), "drift="),
    ],
)
def test_what_is_not_a_chain_on_whole_people_is_refused(function, model, words):
    with pytest.raises(ValueError, match=words):
        function(model)


@pytest.mark.parametrize(
    ("flows", "words"),
    [
        (["S -> I: S*sqrt(I)", "I -> S: I"], "no steady rate per case"),
        (["S -> I: S*(I + 1)", "I -> S: I"], "imported"),
        (["S -> I: S*I"], "stays infected for ever"),
    ],
)
def test_cases_that_do_not_branch_are_refused(flows, words):
    with pytest.raises(ValueError, match=words):
        ek.outbreak_chance(chain(flows, S=9, I=1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "words"),
    [
        (chain(SIS, S=10**9, I=1), "more than 20,000 states. Use fewer people"),
        (chain([*SIS, "-> S: 9", "S ->: S"], S=9, I=1), "keep the population fixed"),
        (chain(SIS, S=5000, I=1), "too long to compute"),
        (
            chain([*SIS, "I -> R: I", "R -> V: R", "V -> S: V"], S=44, I=1, R=0, V=0),
            "too many dimensions",
        ),
    ],
)
def test_a_chain_past_the_limits_is_refused(model, words):
    with pytest.raises(ValueError, match=words):
        ek.extinction_time(model)

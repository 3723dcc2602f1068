"""Theory answers the question that was asked, or refuses."""

import re

import numpy as np
import pytest

import epikit as ek
from tests.models import assert_mean


def sir(*more, beta=0.6, gamma=0.2, start=(9999, 1, 0), infection="beta*S*I/N", **options):
    return ek.Model(
        "SIR",
        flows=[f"S -> I: {infection}", "I -> R: gamma*I", *more],
        params={"beta": beta, "gamma": gamma, "e": 0.8},
        initial=dict(zip("SIR", start, strict=True)),
        infected=["I"],
        **options,
    )


LEAKY = sir(infection="beta*(1 - e)*S*I/N")
SEASONAL = sir(infection="beta*(1 + e*cos(2*pi*t/365))*S*I/N", period=365)


@pytest.mark.parametrize("function", [ek.r0, ek.r0_formula])
@pytest.mark.parametrize(
    "model", [LEAKY.with_params(e=1.5), SEASONAL.with_params(e=1.5), sir(infection="-beta*S*I/N")]
)
def test_a_negative_rate_of_new_infection_has_no_r0(model, function):
    with pytest.raises(ValueError, match='"S -> I: .*", is negative'):
        function(model)


def test_one_negative_route_is_refused_though_the_sum_is_positive():
    model = sir("R -> I: beta*(1 - e)*R*I/N", start=(9000, 0, 1000))
    with pytest.raises(ValueError, match='"R -> I: .*", is negative'):
        ek.r0(model.with_params(e=1.5))


@pytest.mark.slow
@pytest.mark.parametrize("model", [LEAKY, SEASONAL])
def test_a_default_slider_stops_short_of_a_negative_rate(model):
    app = ek.explore(model, t_end=1)
    assert (app.sliders["e"].max, app.sliders["beta"].max) == (1, 1.2)
    app.sliders["e"].value = 1
    assert "R₀ = " in app._controls.status.value


def test_a_negative_transfer_keeps_its_r0_until_that_changes_sign():
    model = ek.Model(
        "m",
        flows=["S -> E: S*I/N", "E -> I: (1 - d)*E", "E -> A: d*E", "S -> E: S*A/N"]
        + ["I -> S: I", "A -> S: 2*A"],
        params={"d": 1.1},
        initial={"S": 99, "E": 1, "I": 0, "A": 0},
        infected=["E", "I", "A"],
    )
    with pytest.warns(UserWarning, match='"E -> I: .*" is negative'):
        assert ek.r0(model) == pytest.approx(-0.1 + 1.1 / 2)
        with pytest.raises(ValueError, match="less than none"):
            ek.r0(model.with_params(d=3))


def test_an_outbreak_starts_among_those_who_are_there():
    assert ek.outbreak_chance(sir("S -> R: 0.001*S")) == pytest.approx(2 / 3)
    assert ek.outbreak_chance(sir("R -> S: 1e-4*R", start=(2999, 1, 7000))) == 0


def test_an_outbreak_among_two_kinds_of_susceptible_agrees_with_exact_events():
    model = sir("R -> I: 0.2*beta*R*I/N", start=(3000, 1, 2000))
    run = ek.simulate(model, method="gillespie", paths=1500, t_end=40, seed=1, save_at=[40])
    assert_mean(run["S"][:, 0] < 2950, ek.outbreak_chance(model))


def test_uninfected_who_move_fast_are_refused_and_can_be_started_at_rest():
    model = sir("R -> S: 0.1*R", start=(2999, 1, 7000))
    with pytest.raises(ValueError, match="do not hold still") as refusal:
        ek.outbreak_chance(model)
    at_rest = eval(re.search(r"model\.with_initial\(.*?\)", str(refusal.value))[0])
    assert ek.outbreak_chance(at_rest) == pytest.approx(2 / 3)


@pytest.mark.parametrize("flow", ["I -> R: I/(1 + I)", "S -> I: 0.2*S*I^2/N"])
def test_cases_that_do_not_act_alone_are_refused(flow):
    with pytest.raises(ValueError, match="do not act alone"):
        ek.outbreak_chance(sir(flow, beta=1.5, gamma=1))


@pytest.mark.parametrize("function", [ek.extinction_time, ek.outbreak_chance])
def test_a_stage_left_out_of_the_infected_is_asked_for(function):
    flows = ["S -> E: 2*S*I/N", "E -> I: E", "I -> R: I"]
    seir = {"flows": flows, "initial": {"S": 19, "E": 0, "I": 1, "R": 0}}
    with pytest.raises(ValueError, match=r'infected=\["E", "I"\]'):
        function(ek.Model("m", **seir, infected=["I"]))
    time = ek.extinction_time(ek.Model("m", **seir, infected=["E", "I"]))
    assert time == pytest.approx(5.19, abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("state", ["I", "S"])
def test_a_diffusion_of_too_few_people_has_no_stationary_law(state):
    def sis(imports):
        flows = [f"S -> I: 0.5*S*I/N + {imports}*S", "I -> S: I"]
        noise = [ek.noise.Demographic()]
        return ek.Model("m", flows=flows, initial={"S": 99, "I": 1}, noise=noise)

    with pytest.raises(ValueError, match="I is below zero for"):
        ek.stationary(sis(0.001), state)
    crowded = sis(0.3)
    exact = ek.simulate(crowded, method="gillespie", paths=2000, t_end=20, seed=1)[state][:, -1]
    assert_mean(exact, ek.stationary(crowded, state).mean())


@pytest.mark.slow
@pytest.mark.parametrize("function", [ek.growth_formula, ek.r0_formula])
def test_waves_that_may_keep_time_have_no_one_formula(function):
    def model(n):
        return ek.Model(
            "m",
            flows=[f"S -> I: b*(1 + cos(w*t))*(1 + cos({n}*w*t))*S*I/N", "I -> S: I"],
            params={"b": 2, "w": 1, "n": 2},
            initial={"S": 99, "I": 1},
            infected=["I"],
            period="2*pi/w",
        )

    with pytest.raises(ValueError, match="ratio of their frequencies"):
        function(model("n"))
    gap = np.diff([model(n).evaluate(function(model(n))) for n in (2, 1)])
    assert gap == pytest.approx(1)

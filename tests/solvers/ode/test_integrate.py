"""The ODE sees what happens in time, and says why when it cannot go on."""

import math
import re
import tracemalloc

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epikit as ek
from epikit.solvers.ode import breakpoints
from epikit.solvers.simulate import without_noise
from tests.families import pulses

PULSE = "7*(step(t-100) - step(t-100.1))"


def vaccination(rate, **options):
    return ek.Model(
        "m", flows=[f"S -> V: S*({rate})"], initial={"S": 1000, "V": 0}, t_end=1000, **options
    )


def only_note(model, **options):
    (note,) = ek.simulate(model, warn=False, **options).notes
    assert "too long" not in note
    return note


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_random_pulses_match_their_closed_forms(seed):
    _, simulated, fitted, notes = pulses.trial(seed)
    assert max(simulated, fitted) < pulses.TOLERANCE
    assert not notes


@pytest.mark.parametrize("save_at", [None, [1000]])
@pytest.mark.parametrize(
    ("rate", "area"),
    [
        (PULSE, 0.7),
        ("1e6*step(t-100)*step(100.000001-t)", 1),
        ("step(-t) + step(t - 1000) + step(t - 999)", 1),
        ("100*step(1e-6 - (t-700.0025)^2)", 0.2),
        ("70*exp(-((t-700)/0.005)^2)", 0.35 * math.sqrt(math.pi)),
        ("t/1e6 + exp(-((t-700)/0.005)^2)/1e3", 0.5 + 5e-6 * math.sqrt(math.pi)),
        ("1e4*max(0, min(t-500, 500.01-t))", 0.25),
    ],
)
def test_a_short_campaign_vaccinates_as_many_as_it_should(rate, area, save_at):
    run = ek.simulate(vaccination(rate), save_at=save_at)
    assert run["V"][0, -1] == pytest.approx(-1000 * math.expm1(-area), rel=1e-7)


def test_a_train_of_pulses_that_is_quicker_than_dt_is_met():
    run = ek.simulate(vaccination("step(sin(20*t) - 0.5)"), t_end=math.pi, dt=1)
    assert run["S"][0, -1] == pytest.approx(1000 * math.exp(-math.pi / 3))


def test_a_pulse_moves_with_its_parameter():
    model = vaccination("step(t - t0)*step(t0 + 0.1 - t)", params={"t0": 100})
    for t0 in (100, 300):
        run = ek.simulate(model.with_params(t0=t0), save_at=[t0, t0 + 0.05])
        assert run["S"][0] == pytest.approx([1000, 1000 * math.exp(-0.05)])


@pytest.mark.filterwarnings("ignore:dt=.* is too coarse")
def test_the_calls_dt_sets_what_is_seen_where_a_state_sets_the_time():
    model = ek.Model(
        "m",
        flows=["-> V: step(t - X)*step(X + 0.01 - t)"],
        drift={"X": "0"},
        initial={"V": 1, "X": 70.123},
        dt=1,
    )
    assert ek.simulate(model, dt=0.01)["V"][0, -1] == pytest.approx(1.01)


def test_a_state_that_is_a_clock_counts_as_time():
    flows = ["S -> V: 7*S*(step(T - 70) - step(T - 70.1))"]
    model = ek.Model("m", flows=flows, drift={"T": "1"}, initial={"S": 1000, "V": 0, "T": 0})
    assert ek.simulate(model)["V"][0, -1] == pytest.approx(503.4147)


@pytest.mark.filterwarnings("ignore:dt=.* is too coarse")
def test_the_dashed_line_and_the_explorer_see_a_pulse():
    noisy = vaccination(PULSE, noise=[ek.noise.Proportional({"V": 0.01})], dt=0.1)
    assert without_noise(ek.simulate(noisy))["V"][0, -1] == pytest.approx(503.415, rel=1e-4)
    app = ek.explore(vaccination(PULSE), show="V")
    assert app._screen.picture.panels[0].outline()[1][-1] == pytest.approx(503.4147)
    app.close()


def test_a_longer_scan_takes_no_more_memory():
    model = vaccination("1 + cos(t/100)")

    def peak(dt):
        tracemalloc.start()
        table = breakpoints.breakpoints(model, tuple(model.drift), 0, 1000, dt)
        try:
            assert len(table.turns) >= 6
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)
    assert peak(1e-3) < 1.2 * peak(1e-2)


def test_rates_too_busy_to_follow_get_advice_that_works(monkeypatch):
    model = vaccination("1 + sin(1e5*t)")
    dt = float(re.search(r"Use dt=(\S+) or less", only_note(model, t_end=0.01, dt=0.01))[1])
    area = 0.01 + (1 - math.cos(1000)) / 1e5
    assert ek.simulate(model, t_end=0.01, dt=dt)["S"][0, -1] == pytest.approx(1000 / math.exp(area))
    monkeypatch.setattr(breakpoints, "MAX_MOMENTS", 100)
    assert "Shorten t_end" in only_note(vaccination("1 + sin(t)"))
    assert not ek.simulate(vaccination("1 + sin(t)"), t_end=10).notes


def test_fixed_steps_report_a_pulse_shorter_than_dt():
    model, options = vaccination(PULSE), {"method": "euler", "t_end": 101}
    notes = ek.simulate(model, dt=0.125, warn=False, **options).notes
    dt = float(re.search(r"Use dt=(\S+) or less", notes[-1])[1])
    assert ek.simulate(model, dt=dt, **options)["V"][0, -1] == pytest.approx(503.4, rel=0.1)
    assert "switch" not in str(ek.simulate(model, dt=0.1, warn=False, **options).notes)
    assert ek.simulate(model, **options)["V"][0, -1] == pytest.approx(503.4, rel=0.01)


def capped(switch, **options):
    flows = [f"S -> I: 0.5*(1 - 0.8*{switch})*S*I/N", "I -> S: 0.2*I"]
    return ek.Model("SIS", flows=flows, initial={"S": 999, "I": 1}, **options)


@pytest.mark.slow
def test_a_switch_that_holds_the_state_gets_advice_that_works():
    note = only_note(capped("step(I-100)"))
    assert "switch step(I - 100) after t = 15.9" in note
    assert 'method="euler"' in note and "min(1, max(0, x/w))" in note
    by_euler = ek.simulate(capped("step(I-100)"), method="euler")
    by_ramp = ek.simulate(capped("min(1, max(0, (I-100)/0.001))"))
    assert by_euler["I"][0, -1] == pytest.approx(100, abs=0.3)
    assert by_ramp["I"][0, -1] == pytest.approx(100, abs=0.001)


def test_a_switch_that_the_state_crosses_is_passed():
    model = ek.Model("m", flows=["-> I: I", "-> V: step(I - 100)"], initial={"I": 1, "V": 0})
    assert ek.simulate(model, t_end=10)["V"][0, -1] == pytest.approx(10 - math.log(100))


@pytest.mark.slow
def test_a_picture_says_when_its_dashed_line_is_in_doubt():
    noisy = capped("step(I-100)", noise=[ek.noise.Proportional({"I": 0.01})])
    assert "in doubt" in ek.simulate(noisy, seed=1).plot(show="I").texts[0].get_text()


@pytest.mark.parametrize("power", ["0.7", "p"])
def test_a_fractional_power_empties_its_compartment(power):
    flows = [f"S -> I: 0.05*S^{power}*I^0.9", "I -> R: 0.01*I"]
    model = ek.Model("m", flows=flows, params={"p": 0.7}, initial={"S": 99, "I": 1, "R": 0})

    def slopes(t, x):  # of S^0.3, which passes through zero at a finite speed, and of I
        return [-0.015 * x[1] ** 0.9, 0.05 * abs(x[0]) ** (7 / 3) * x[1] ** 0.9 - 0.01 * x[1]]

    def empty(t, x):
        return x[0]

    found = solve_ivp(slopes, (0, 20), [99**0.3, 1], events=empty, rtol=1e-11, atol=1e-12)
    right = found.y_events[0][0, 1] * math.exp(-0.01 * (200 - found.t_events[0][0]))
    assert right == pytest.approx(14.118, abs=5e-4)
    assert ek.simulate(model, t_end=200)["I"][0, -1] == pytest.approx(right)


@pytest.mark.parametrize("flow", ["-> I: I^2", "I ->: 1 + sqrt(I)", "-> I: sqrt(5 - t)"])
def test_equations_that_lose_their_value_are_blamed_and_not_the_step(flow):
    assert "whatever dt is" in only_note(ek.Model("m", flows=[flow], initial={"I": 1}))


def measles(*more, infection=("S -> I: 2/3*S*I/N",), **start):
    deaths = [f"{name} ->: {name}/25550" for name in ["S", "I", "R", *start]]
    return ek.Model(
        "SIR",
        flows=[*infection, "I -> R: I/3", "-> S: N/25550", *deaths, *more],
        initial={"S": 999_999, "I": 1, "R": 0} | start,
        infected=["I", *start],
        t_end=30_000,
    )


@pytest.mark.parametrize("options", [{}, {"save_at": [30_000]}, {"t_end": 1e7, "dt": 1}])
def test_a_second_wave_after_an_underflow_is_not_trusted(options):
    assert "I underflowed" in only_note(measles(), **options)


def test_infected_states_that_underflow_together_are_noticed():
    assert "underflowed" in only_note(measles(infection=["S -> E: 2/3*S*I/N", "E -> I: E"], E=0))


def test_an_underflow_is_noticed_though_the_solver_shows_no_return():
    model = ek.Model("m", flows=["I ->: I", "-> I: 2*I*step(t - 1e5)"], initial={"I": 1})
    assert "underflowed" in only_note(model, t_end=1e5 + 50, dt=1)


def test_the_advice_on_underflow_works():
    assert not ek.simulate(measles(), t_end=4000).notes
    assert not ek.simulate(measles("-> I: 1e-9")).notes
    in_logs = ek.Model(
        "SIR",
        drift={"S": "(1e6 - S)/25550 - 2/3*S*exp(L)/1e6", "L": "2/3*S/1e6 - 1/3 - 1/25550"},
        initial={"S": 999_999, "L": 0},
    )
    run = ek.simulate(in_logs, t_end=30_000)
    late = run.t > 1000
    assert run.t[late][run["L"][0, late].argmax()] == pytest.approx(26_000, rel=0.02)


@pytest.mark.parametrize(
    "flows",
    [
        ["S -> I: 0.1*(1 + 0.9*cos(t/58))*S*I/N", "I -> S: 0.2*I"],
        ["S -> I: 0.19*(1 + 0.9*cos(t/58))*S*I/N", "I -> S: 0.22*I"],
        ["I -> S: I", "S -> I: 0.01*S*step(t - 30000)"],
    ],
)
def test_an_underflow_that_does_no_harm_draws_no_note(flows):
    model = ek.Model("m", flows=flows, initial={"S": 999, "I": 1}, infected=["I"])
    run = ek.simulate(model, t_end=36_500, dt=1)
    assert abs(run["I"]).min() < 1e-290
    assert not run.notes


def weekly(*noise):
    flows = ["S -> I: 2*(1 + 0.2*cos(6.283185307*t/7))*S*I/N", "I -> S: I"]
    return ek.Model("SIS", flows=flows, initial={"S": 999, "I": 1}, noise=noise)


@pytest.mark.slow
def test_the_odes_time_average_does_not_depend_on_the_saved_times():
    assert ek.simulate(weekly(), t_end=7000).time_average("I") == pytest.approx(494.1, abs=0.05)
    fading = ek.Model("m", flows=["I ->: I"], initial={"I": 1})
    run = ek.simulate(fading, save_at=[0, 90, 100])
    assert run.time_average("I") == pytest.approx(0.01)
    assert run.time_average("I", start=90) / math.exp(-90) == pytest.approx(0.1, rel=1e-3)


def test_an_aliased_time_average_of_noisy_paths_gets_advice_that_works():
    model = weekly(ek.noise.Brownian({"S": "-0.001*I", "I": "0.001*I"}))
    options = {"t_end": 700, "seed": 1, "method": "euler"}
    run = ek.simulate(model, save_at=np.arange(0, 701, 7), **options)
    with pytest.warns(RuntimeWarning, match=r"save_at=np.arange\(0, 700, 0.07\)"):
        assert run.time_average("I") > 540
    assert "off by +5" in run.plot("average", show="I").texts[0].get_text()
    run = ek.simulate(model, save_at=np.arange(0, 700, 0.07), **options)
    assert run.time_average("I", start=70) == pytest.approx(494.6, abs=1)
    assert not run.plot("average", show="I").texts[0].get_text()

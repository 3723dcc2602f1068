"""Seeds, saved times, reports and limits."""

import _thread
import signal
import threading
import tracemalloc

import numpy as np
import pytest

import epikit as ek
from epikit.solvers.methods import METHODS
from epikit.support import progress
from tests.models import brownian, geometric, sir, sis

NOISY = [method for method in METHODS if method != "ode"]


def model_for(method):
    noise = [] if method == "gillespie" else [ek.noise.Proportional({"S": 0.1, "I": 0.2})]
    return sir(noise=noise).with_initial(I=20)


@pytest.mark.slow
@pytest.mark.parametrize("method", NOISY)
@pytest.mark.filterwarnings("ignore:dt=.* is too coarse")
def test_path_k_depends_on_the_seed_and_k_alone(method):
    def paths(count, seed=4, **options):
        return ek.simulate(
            model_for(method), method=method, t_end=2, dt=0.25, paths=count, seed=seed, **options
        )["I"]

    ten = paths(10)
    assert np.array_equal(ten, paths(10))
    assert np.array_equal(ten, paths(1000)[:10])
    assert np.array_equal(ten[:, [2, 8]], paths(10, save_at=[0.5, 2]))
    assert not np.array_equal(ten, paths(10, seed=5))
    assert len(np.unique(ten, axis=0)) == 10


def test_threads_and_blocks_do_not_change_the_paths(monkeypatch):
    def paths(count, threads):
        monkeypatch.setenv("EPIKIT_THREADS", threads)
        return ek.simulate(sis(), method="euler", dt=1e-4, paths=count, seed=1)["I"]

    assert np.array_equal(paths(40, "1"), paths(40, "3"))
    assert np.array_equal(paths(40, "3")[:1], paths(1, "1"))


def test_a_run_without_a_seed_reports_one_that_repeats_it():
    run = ek.simulate(sis())
    assert np.array_equal(run["I"], ek.simulate(sis(), seed=run.seed)["I"])
    assert run.seed != ek.simulate(sis()).seed


def test_the_default_method_suits_the_job():
    assert ek.simulate(sis()).method == "sdeint.itoEuler"
    assert ek.simulate(sis(), paths=100).method == "euler"
    assert ek.simulate(sis().with_noise()).method == "ode"


@pytest.mark.parametrize("method", ["euler", "sdeint.itoEuler", "ode"])
@pytest.mark.parametrize("t_end", [1.05, 0.03, 0.3])
def test_a_run_ends_exactly_at_its_horizon(method, t_end):
    clock = ek.Model("clock", drift={"X": "1"}, initial={"X": 0})
    run = ek.simulate(clock, method=method, t_end=t_end, dt=0.1)
    assert run.t[-1] == t_end
    assert run["X"][0] == pytest.approx(run.t)


def test_times_between_steps_are_moved_with_a_warning():
    with pytest.warns(RuntimeWarning, match="fall between steps"):
        assert ek.simulate(brownian(), dt=0.25, save_at=[0.3, 0.9]).t.tolist() == [0.25, 1]


def test_measures_match_closed_forms():
    run = ek.simulate(geometric().with_noise())
    assert run.time_average("X") == pytest.approx(2 * np.expm1(0.5), rel=1e-4)
    assert run.time_average("t", start=0.5) == pytest.approx(0.75)
    assert run.log_slope("X^2") == pytest.approx(1)
    assert run["2"].shape == (1, 101)
    assert list(run.to_frame().columns) == ["path", "t", "X"]


@pytest.mark.parametrize("method", ["euler", "sdeint.itoEuler"])
def test_a_dip_between_saved_times_is_counted_and_clipping_is_reported(method):
    model = ek.Model("m", initial={"X": 1}, noise=[ek.noise.Brownian({"X": 1})], t_end=2, dt=1)
    options = {"method": method, "dW": [[[-3], [5]], [[1], [1]]], "save_at": [2]}
    with pytest.warns(RuntimeWarning, match=r"1 of 2 paths went below zero \(X on 1\)"):
        kept = ek.simulate(model, **options)
    assert (kept.negative_share, kept["X"].tolist()) == (0.5, [[3], [3]])
    with pytest.warns(RuntimeWarning, match="added 1 to the average path"):
        clipped = ek.simulate(model, negative="clip", **options)
    assert (clipped["X"].tolist(), clipped.added_by_clipping.tolist()) == ([[5], [3]], [2, 0])


@pytest.mark.parametrize("negative", ["keep", "clip"])
@pytest.mark.parametrize("method", ["euler", "sdeint.itoEuler"])
def test_a_blow_up_is_counted_and_spoils_no_other_path(method, negative):
    model = ek.Model(
        "m", flows=["-> X: X^2 - X"], initial={"X": 0.5}, noise=[ek.noise.Brownian({"X": "X"})]
    )
    dW = np.zeros((2, 100, 1))
    dW[0, 0] = 9
    with pytest.warns(RuntimeWarning, match="1 of 2 paths blew up"):
        run = ek.simulate(model, method=method, t_end=10, dt=0.1, dW=dW, negative=negative)
    assert run.diverged_share == 0.5
    assert np.isnan(run["X"][0, -1])
    assert 0 < run["X"][1, -1] < 1e-3


def test_an_ode_that_blows_up_says_so():
    with pytest.warns(RuntimeWarning, match="blew up"):
        run = ek.simulate(ek.Model("m", flows=["-> X: X^2"], initial={"X": 1}), save_at=[0.5, 2, 3])
    assert run["X"][0] == pytest.approx([2, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dt": 0}, "dt is 0. Give a number above zero"),
        ({"dt": -0.1}, "dt is -0.1"),
        ({"dt": 1e-300}, "Raise dt or shorten t_end"),
        ({"t_end": float("inf")}, "finite"),
        ({"paths": 2.5}, "whole number"),
        ({"paths": 10**7}, "the limit is 1 GB. Reduce paths"),
        ({"method": lambda x: x}, "takes four arguments"),
        ({"seed": np.random.default_rng(1)}, "Give a whole number"),
        ({"seed": -1}, "seed is -1"),
        ({"method": "milstien"}, 'Did you mean "milstein"'),
        ({"negative": "floor"}, "Choose from: keep, clip"),
        ({"dW": np.zeros((3, 1000))}, r"shape \(3, 1000\).*\(paths, 1000, 1\)"),
        ({"dW": np.zeros((3, 1500, 1))}, "whole multiple of 1000"),
        ({"dW": np.zeros((3, 1000, 1)), "paths": 2}, r"\(2, 1000, 1\)"),
        ({"save_at": [2, 1]}, "rising"),
        ({"save_at": [11]}, "Change save_at or t_end"),
        ({"method": lambda t, x, dt, dW: None}, "must return the new state"),
    ],
)
def test_a_bad_option_says_what_to_do(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ek.simulate(sis(), **options)


def test_more_steps_take_no_more_memory(monkeypatch):
    monkeypatch.setenv("EPIKIT_THREADS", "1")  # else the longer run alone gets more threads

    def peak(dt):
        tracemalloc.start()
        ek.simulate(sis(), method="euler", dt=dt, paths=16, seed=1)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(0.01)
    assert peak(1e-5) < 1.2 * peak(1e-4)


@pytest.mark.parametrize("threads", ["1", "2"])
def test_a_long_run_shows_a_bar_and_an_interrupt_stops_its_threads(
    request, threads, monkeypatch, capsys
):
    monkeypatch.setenv("EPIKIT_THREADS", threads)
    monkeypatch.setattr(progress, "PATIENCE", 0)
    advance = progress.Progress.advance

    def advance_then_interrupt(self, amount):
        advance(self, amount)
        _thread.interrupt_main()

    monkeypatch.setattr(progress.Progress, "advance", advance_then_interrupt)
    # A shell starts a background job with SIGINT ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    with pytest.raises(KeyboardInterrupt):
        ek.simulate(sis(), t_end=1e4, dt=0.01, paths=1000)  # many seconds of work
    assert "Simulating" in capsys.readouterr().err
    assert not [t for t in threading.enumerate() if t.name.startswith("epikit")]
    monkeypatch.undo()
    assert ek.simulate(sis(), method="ode").paths == 1


@pytest.mark.slow
@pytest.mark.parametrize("method", ["euler", "sdeint.itoEuler", "sdeint.itoSRI2"])
@pytest.mark.parametrize("rate", ["S*I/N", "7*S*I/N^2", "S*(0.1 + I/N)", "S*I/N^p"])
def test_a_flow_out_of_an_empty_population_is_zero(rate, method):
    model = ek.Model(
        "m",
        flows=[f"S -> I: {rate}", "I ->: 0.5*I", "S ->: 0.2*S"],
        params={"p": 1},
        initial={"S": 5, "I": 2},
        noise=[ek.noise.Demographic()],
    )
    run = ek.simulate(model, method=method, paths=4, seed=1, t_end=50, dt=0.1, warn=False)
    assert run.diverged_share == 0
    assert (run["max(S, I)"][:, -1] <= 0).all()


def test_a_true_division_by_an_empty_compartment_still_blows_up():
    model = ek.Model(
        "m", flows=["-> S: S/I"], initial={"S": 5, "I": 0}, noise=[ek.noise.Demographic()]
    )
    assert ek.simulate(model, t_end=1, warn=False).diverged_share == 1

"""Paths that start where they like, when they like."""

import numpy as np
import pytest

import epikit as ek
from epikit.solvers.methods import METHODS, advance
from epikit.solvers.randomness import Randomness
from epikit.solvers.steps.grid import Grid
from epikit.views.explorer.noise import KeptNoise
from tests.models import assert_mean, brownian


@pytest.mark.slow
@pytest.mark.parametrize("name", METHODS)
def test_each_path_goes_from_its_own_state_at_the_grids_start(name):
    varies = name != "gillespie"
    rate = "0.2*t*X" if varies else "0.5*X"  # from 2 to 3, either thins X by exp(-0.5)
    model = ek.Model("m", flows=[f"X ->: {rate}"], initial={"X": 1})
    start, method = np.array([[1e5], [3e5], [0], [1e5]]), METHODS[name]
    ensemble = advance(model, method, start, Grid(3, 0.003, start=2), Randomness(1, 0))
    assert ensemble.x == pytest.approx(start * np.exp(-0.5), rel=1e-3 if varies else 0.01)
    assert np.array_equal(ensemble.saved[:, 0].T, start)
    assert np.array_equal(ensemble.saved[:, -1].T, ensemble.x)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["euler", "sdeint.itoEuler"])
def test_a_second_leg_has_noise_and_jumps_of_its_own(name):
    model, randomness = brownian(ek.noise.Jumps({"X": 1}, rate=2)), Randomness(1, 1)
    first = advance(model, METHODS[name], np.zeros((1000, 1)), Grid(1, 0.5), randomness)
    second = advance(model, METHODS[name], first.x, Grid(2, 0.5, start=1), randomness)
    assert_mean(first.x * (second.x - first.x), 0)
    assert_mean(second.x**2, 6)
    times = np.concatenate([second.events.of(path)[0] for path in range(1000)])
    assert 1 < times.min() < times.max() <= 2


def test_kept_noise_answers_each_question_as_fresh_noise_does():
    fresh, sources = Randomness(1, 1), ((3.0, None),)
    kept = KeptNoise(fresh, 5)
    short, long = Grid(1, 0.1), Grid(2, 0.1)
    for paths, grid in [(2, short), (5, short), (5, long), (2, short)]:
        events = [noise.events(sources, paths, grid).table for noise in (kept, fresh)]
        np.testing.assert_array_equal(*events)
        draws = [next(noise.increments(range(paths), grid, 50))[1] for noise in (kept, fresh)]
        np.testing.assert_array_equal(*draws)

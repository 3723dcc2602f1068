import numpy as np
import pytest
import scipy.stats

import epikit as ek
from tests.models import assert_mean, brownian, geometric, strong_order

LOGNORMAL = scipy.stats.lognorm(0.3, scale=0.8)


def marked(**options):
    return geometric(ek.noise.Jumps({"X": "(mark - 1)*X"}, rate=3, marks=LOGNORMAL, **options))


def counts(run):
    return np.bincount(run.jumps["path"], minlength=run.paths)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "order"),
    [
        ("euler", 0.5),
        ("milstein", 1),
        ("positive", 1),
        ("sdeint.itoSRI2", 1),
        ("sdeint.stratHeun", 1),
    ],
)
def test_paths_converge_to_the_exact_jump_diffusion(method, order):
    def exact(run, B):
        leaps = np.bincount(run.jumps["path"], np.log(run.jumps["mark"]), minlength=run.paths)
        return np.exp(0.5 - 0.8**2 / 2 - 3 * (LOGNORMAL.mean() - 1) + 0.8 * B + leaps)

    found = strong_order(marked(), method, exact, paths=150, counts=(16, 32, 64, 128))
    assert found == pytest.approx(order, abs=0.13)


@pytest.mark.slow
@pytest.mark.parametrize("compensated", [True, False])
def test_moments_match_their_closed_forms(compensated):
    model = marked(compensated=compensated).with_params(sigma=0.3)
    X = ek.simulate(model, method="milstein", dt=0.002, paths=20_000, seed=1, save_at=[1])["X"][
        :, 0
    ]
    drift = 0.5 - 3 * (LOGNORMAL.mean() - 1) * compensated
    for p in (1, 2):
        assert_mean(X**p, np.exp(p * drift + p * (p - 1) * 0.045 + 3 * (LOGNORMAL.moment(p) - 1)))


@pytest.mark.slow
@pytest.mark.parametrize("rate", [0.5, 40])
def test_counts_are_poisson_also_with_many_jumps_to_a_step(rate):
    jumps = ek.noise.Jumps({"X": 1}, rate=rate, compensated=False)
    run = ek.simulate(brownian().with_noise(jumps), method="euler", dt=0.5, paths=5000, seed=2)
    X = run["X"][:, -1]
    assert np.array_equal(X, counts(run))
    assert_mean(X, rate)
    assert_mean((X - rate) ** 2, rate)
    assert_mean(int(rate) == X, scipy.stats.poisson(rate).pmf(int(rate)))


@pytest.mark.slow
def test_jumps_of_size_zero_leave_brownian_motion_alone():
    options = {"method": "euler", "dt": 0.1, "paths": 4000, "seed": 3}
    run = ek.simulate(brownian(ek.noise.Jumps({"X": 0}, rate=50)), **options)
    assert_mean(run["X^2"][:, -1], 1)
    np.testing.assert_allclose(run["X"], ek.simulate(brownian(), **options)["X"], atol=1e-12)


def test_the_bridge_gives_a_jump_the_brownian_motion_of_its_time():
    # Y adds up B² at the jumps, so its mean is rate × ∫ t dt, though the run takes one step.
    noise = [ek.noise.Brownian({"X": 1}), ek.noise.Jumps({"Y": "X^2"}, rate=4, compensated=False)]
    model = ek.Model("m", drift={"X": "0", "Y": "0"}, initial={"X": 0, "Y": 0}, noise=noise)
    assert_mean(
        ek.simulate(model, t_end=1, dt=1, paths=20_000, seed=1, method="euler")["Y"][:, -1], 2
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:dt=.* is too coarse")
def test_jumps_do_not_depend_on_the_step_the_method_or_the_other_paths():
    def jumps(**options):
        return ek.simulate(marked(), seed=6, **options).jumps.query("path < 3")

    first = jumps(method="euler", dt=0.01, paths=3)
    assert len(first) > 3
    assert first.equals(jumps(method="sdeint.stratHeun", dt=0.07, paths=3))
    assert first.equals(jumps(method="positive", dt=0.5, paths=500))


@pytest.mark.slow
@pytest.mark.parametrize("negative", ["keep", "clip"])
def test_the_plain_solver_and_its_compiled_twin_agree_on_two_sources(negative):
    up = ek.noise.Jumps({"X": "mark*X"}, rate=20, marks=scipy.stats.bernoulli(0.1))
    model = geometric(up, ek.noise.Jumps({"X": "-0.4"}, rate=5, compensated=False))

    def step(t, x, dt, dW):
        return x + (0.5 - 2) * x * dt + 0.8 * x * dW

    options = {"dt": 0.05, "paths": 6, "seed": 1, "negative": negative, "warn": False}
    twin, *plain = (
        ek.simulate(model, method=m, **options) for m in ("euler", "sdeint.itoEuler", step)
    )
    assert set(twin.jumps["source"]) == {0, 1}
    assert twin.negative_share > 0
    for run in plain:
        np.testing.assert_allclose(run["X"], twin["X"], rtol=1e-9, atol=1e-12)
        assert run.added_by_clipping == pytest.approx(twin.added_by_clipping)
        assert run.negative_share == twin.negative_share


@pytest.mark.slow
def test_one_event_moves_all_states_by_sizes_taken_before_it():
    swap = ek.noise.Jumps({"A": "B - A", "B": "A - B"}, rate=5, compensated=False)
    run = ek.simulate(
        ek.Model("m", initial={"A": 1, "B": 2}, noise=[swap]),
        t_end=1,
        paths=20,
        seed=1,
        method="euler",
    )
    assert np.array_equal(run["A"][:, -1], 1 + counts(run) % 2)
    assert (run["A + B"] == 3).all()


@pytest.mark.parametrize("size", ["mark", "mark^2*X"])
def test_marks_without_a_mean_cannot_be_compensated(size):
    marks = scipy.stats.cauchy()
    with pytest.raises(ValueError, match="no finite mean"):
        ek.simulate(brownian(ek.noise.Jumps({"X": size}, marks=marks)))
    raw = brownian(ek.noise.Jumps({"X": size}, marks=marks, compensated=False))
    assert np.isfinite(ek.simulate(raw, seed=1)["X"]).all()


def test_too_many_jumps_are_refused():
    with pytest.raises(ValueError, match="the limit is 5,000,000"):
        ek.simulate(brownian(ek.noise.Jumps({"X": 1}, rate=1e9)))

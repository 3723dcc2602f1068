import numpy as np
import pytest
import sympy as sp
from scipy import special, stats

import epikit as ek
from epikit.core.formulas.symbols import MARK, Mean
from epikit.core.marks import extreme_marks, mean_over_marks, numeric_mean, quantiles


class CubicTail(stats.rv_discrete):
    def _pmf(self, k):
        return 4 / (k * (k + 1.0) * (k + 2.0))


class Lomax(stats.rv_continuous):
    def _pdf(self, x, c):
        return c / (1 + x) ** (c + 1)


@pytest.mark.parametrize(
    ("law", "function", "mean"),
    [
        (stats.zipf(2.5), 1 / MARK, special.zeta(3.5) / special.zeta(2.5)),
        (stats.zipf(2.05), MARK, special.zeta(1.05) / special.zeta(2.05)),
        (stats.zipf(1.2), sp.log(MARK), 4.458337),  # −ζ′/ζ
        (stats.zipf(4, loc=0.1), MARK + 1, special.zeta(3) / special.zeta(4) + 1.1),
        (stats.yulesimon(1.5), MARK + 1, 4),
        (stats.betanbinom(5, 3, 2), MARK + 1, 6),
        (CubicTail(a=1), MARK, 2),
        (stats.geom(1e-9), MARK**2, 2e18),
        (stats.poisson(1e9), (MARK - 10**9) ** 2, 1e9),
        (stats.binom(100, 0.5), 3**MARK, 2.0**100),
        (stats.dlaplace(1), MARK**2, 2 * np.e / (np.e - 1) ** 2),
        (stats.pareto(0.5), sp.log(MARK), 2),
        (Lomax(a=0)(2.5, scale=3), MARK, 2),
        (stats.norminvgauss(1, 0), MARK**2, 1),
        (stats.vonmises(2), sp.cos(MARK), special.i1(2) / special.i0(2)),
    ],
)
def test_means_over_heavy_wide_and_home_made_laws(law, function, mean):
    assert numeric_mean(function, law, {}) == pytest.approx(mean, rel=5e-5)


@pytest.mark.parametrize(
    ("law", "function"),
    [
        (stats.zipf(2), MARK),
        (stats.zipf(2.5), MARK**2),
        (stats.zipf(1.01), sp.log(MARK)),
        (stats.yulesimon(0.5), MARK),
        (CubicTail(a=1), MARK**2),
        (stats.geom(0.5), 2**MARK),
        (stats.cauchy(), MARK),
        (Lomax(a=0)(1), MARK),
    ],
)
def test_a_mean_that_is_infinite_or_out_of_reach_is_refused(law, function):
    with pytest.raises(ValueError, match="too heavy"):
        numeric_mean(function, law, {})


@pytest.mark.parametrize(
    "law", [stats.zipf(3), stats.logser(0.9, loc=2), stats.hypergeom(30, 12, 6), stats.poisson(4)]
)
def test_quantiles_are_scipys(law):
    chances = np.random.default_rng(0).random(300)
    assert np.array_equal(quantiles(law, chances), law.ppf(chances))


def test_the_far_quantiles_of_a_heavy_tail():
    highest = (1e-12 * 1.5 * special.zeta(2.5)) ** (-1 / 1.5)
    assert extreme_marks(stats.zipf(2.5)) == pytest.approx([1, 1, highest], rel=0.01)
    assert extreme_marks(stats.norm()) == pytest.approx([-7.0345, 0, 7.0345], abs=1e-4)


def sis(marks, **options):
    return ek.Model(
        "SIS",
        flows=["S -> I: 0.4*S*I/N", "I -> S: 0.2*I"],
        initial={"S": 99, "I": 1},
        infected=["I"],
        noise=[ek.noise.Jumps({"I": "mark*I"}, rate=1, marks=marks, **options)],
    )


def test_zipf_marks_have_a_generator_and_a_verdict_on_positivity():
    model = sis(stats.zipf(2.5))
    rate = model.evaluate(ek.ito(model, "log(I)").drift, {"I": 1e-9})
    assert rate == pytest.approx(-0.8632, abs=5e-5)
    assert ek.positivity(model).holds


@pytest.mark.slow
def test_marks_without_a_mean_are_drawn_from_their_law():
    model = sis(stats.zipf(1.2), compensated=False)
    marks = ek.simulate(model, paths=2000, t_end=1, dt=0.5, seed=1, warn=False).jumps["mark"]
    chance = special.zeta(1.2, 1e10) / special.zeta(1.2)
    assert (marks >= 1e10).mean() == pytest.approx(chance, abs=4 * (chance / len(marks)) ** 0.5)


def test_a_law_with_invalid_parameters_is_named():
    with pytest.raises(TypeError, match="valid parameters"):
        sis(stats.zipf(-1))


def test_a_high_power_of_a_sum_is_not_multiplied_out():
    size = (MARK + sum(sp.symbols("a:h"))) ** 100
    assert mean_over_marks(size, stats.norm(), 0) == Mean(size, 0)

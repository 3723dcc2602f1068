"""The growth rate as a formula, against published thresholds and the kit's own numbers."""

import numpy as np
import pytest
import scipy.stats
import sympy as sp

import epikit as ek
from epikit.noise import Brownian, Jumps, Proportional, Switching
from tests import models
from tests.families import growth as families
from tests.families.growth import BIRTHS, WANDER, WANDERING, seis, sis


def assert_same(model, written):
    names = {name: sp.Symbol(name) for name in (*model.params, "N")}
    assert sp.simplify(ek.growth_formula(model) - sp.sympify(written, names, rational=True)) == 0


def test_grays_threshold_holds_for_noise_that_is_now_zero():
    # Gray et al. (2011): the disease persists if βN/γ − σ²N²/(2γ) is above one.
    quiet = models.sis().with_params(sigma=0)
    assert_same(quiet, "gamma*((beta*N/gamma - sigma**2*N**2/(2*gamma)) - 1)")
    assert_same(models.sis(calculus="stratonovich"), "beta*N - gamma")


def test_tesfays_threshold_is_the_formula_rearranged():
    model = ek.papers.tesfay2021.scenarios["heavy_jumps"]
    drag = "lambda2**2/2 + r*(epsilon2 - log(1 + epsilon2))"
    xi = f"beta*Lambda/nu/(gamma + nu + {drag})"
    assert_same(model, f"(gamma + nu + {drag})*({xi} - 1)")
    assert_same(model.with_params(lambda2=0, r=0), f"(gamma + nu + {drag})*({xi} - 1)")


def test_a_wandering_rate_has_its_lognormal_mean():
    params = {"gamma": 1, "k": 1, "v": 0}
    assert_same(sis("beta*exp(X)*S", params, WANDER, **WANDERING), "beta*N*exp(v**2/2) - gamma")
    assert_same(sis("beta*exp(X - v^2/2)*S", params, WANDER, **WANDERING), "beta*N - gamma")


def test_a_mean_over_marks_stays_a_mean():
    jumps = Jumps({"I": "mark*I"}, rate="r", marks=scipy.stats.uniform(0, 1))
    model = sis("beta*S", {"gamma": 1, "r": 2}, [jumps])
    formula = ek.growth_formula(model)
    assert r"\mathbb{E}\left[\ln" in model.latex(formula)
    assert not formula.atoms(sp.Float)
    assert model.evaluate(formula) == pytest.approx(2 * (2 * np.log(2) - 1 - 0.5))
    scaled = model.with_noise(Jumps({"I": "r*mark*I"}, marks=jumps.marks))
    assert scaled.with_params(r=1).evaluate(ek.growth_formula(scaled)) == pytest.approx(
        np.log(4) - 1.5
    )


def test_seasons_and_regimes_are_averaged():
    noise = [Brownian({"I": "s*(1 + cos(w*t))*I"})]
    params = {"gamma": 1, "a": 0.5, "w": 1, "s": 0.1}
    seasonal = sis("beta*(1 + a*sin(w*t + 1))^3*S", params, noise, period="2*pi/w")
    assert_same(seasonal, "beta*N*(1 + 3*a**2/2) - gamma - 3*s**2/4")
    term_time = sis("beta*step(cos(2*pi*t/365) - 0.5)*S", {"gamma": 1}, period=365)
    assert term_time.evaluate(ek.growth_formula(term_time)) == pytest.approx(1 / 3 - 1)
    switching = Switching({"beta": ["b0", "b1"]}, rates=[[0, "up"], ["down", 0]])
    params = {"gamma": 1, "b0": 1, "b1": 1, "up": 0, "down": 1}
    assert_same(sis("beta*S", params, [switching]), "N*(down*b0 + up*b1)/(up + down) - gamma")


@pytest.mark.parametrize("family", families.BY_ALGEBRA, ids=lambda family: family.__name__)
def test_one_formula_serves_all_values(family):
    first = family(np.random.default_rng(0)).model
    if family in (families.floquet_season, families.seasonal_births):
        with pytest.raises(ValueError, match="no formula"):
            ek.growth_formula(first)
        return
    formula = ek.growth_formula(first)
    for seed in range(1, 6):
        model, rate, _ = family(np.random.default_rng(seed))
        assert model.evaluate(formula) == pytest.approx(rate(1), rel=1e-6)


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (seis("beta", {"alpha": 1, "gamma": 1, "u": 0}, [Proportional({"E": "u"})]), "even if"),
        (
            sis("S^2", {"gamma": 1, "mu": 1}, [Proportional({"S": 0.1})], flows=BIRTHS),
            "whole law of S",
        ),
        (ek.papers.chikwelu2024.scenarios["figure2"].with_noise(), "degree 3"),
        (models.sis().with_noise(Proportional({"S": 0.1})), "Nothing pulls"),
    ],
)
def test_where_there_is_none_it_says_why(model, reason):
    with pytest.raises(ValueError, match=reason):
        ek.growth_formula(model)


def test_a_growth_rate_shows_its_formula_only_if_it_is_that_rates():
    shown = ek.growth_rate(models.sis())._repr_mimebundle_()["text/markdown"]
    assert r"\lambda &=" in shown
    assert r"\sigma^{2}" in shown
    assert ek.growth_rate(models.sis(), at={"S": 50})._repr_mimebundle_() == {}

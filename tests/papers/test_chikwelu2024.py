"""Chikwelu, Ewere and Mbegbu: the equations, thresholds and verdicts."""

import numpy as np
import pytest
import sympy as sp
from scipy.stats import invgamma

import epikit as ek
from epikit.papers import chikwelu2024 as paper
from epikit.papers.chikwelu2024 import claims
from tests.papers.audits import audit_of

pytestmark = pytest.mark.xdist_group("chikwelu2024")
TWO = paper.scenarios["two_routes"]


@pytest.mark.parametrize("name", paper.scenarios)
def test_the_equations_are_system_14(name):
    model = paper.scenarios[name]
    drift = [
        "pi - rho1*beta_A*I_A*S - rho2*beta_S*I_S*S - mu*S",
        "rho1*beta_A*I_A*S + rho2*beta_S*I_S*S - (alpha + mu)*E",
        "(1 - delta)*alpha*E - (gamma + mu_x + mu)*I_A",
        "alpha*delta*E - (omega + mu_x + mu)*I_S",
        "gamma*I_A + omega*I_S - (theta + mu_x + mu)*Q",
        "theta*Q - mu*R",
    ]
    noise = ["sigma1*S", "sigma2*E", "sigma3*I_A", "sigma4*I_S", "sigma5*Q", "sigma6*R"]
    assert (model.drift - sp.Matrix([model.expr(f) for f in drift])).expand().is_zero_matrix
    assert model.diffusion == sp.diag(*map(model.expr, noise))
    assert not model.equations.jumps
    assert ek.positivity(model).holds is True


# The growth rates come from a separate splitting scheme, and are good to 0.001.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "r0", "first", "second", "rate"),
    [
        ("figure2", 2.731011, 2.509660, 0.093057, 0.118),
        ("figure3", 10.974672, 9.982168, -0.208293, -0.235),
        ("two_routes", 5 / 3, 5 / 6 - 0.1849, 5 / 6 - 0.1849, 0.140),
        ("loud", 5 / 3, 5 / 6 - 1.44, 5 / 6 - 1.44, -0.166),
        ("one_route", 1.5, 0.86, -0.01, 0.0327),
    ],
)
def test_thresholds_and_growth_rates(name, r0, first, second, rate):
    model = paper.scenarios[name]
    assert ek.r0(model) == pytest.approx(r0, abs=1e-6)
    assert paper.asymptomatic_threshold(model) == pytest.approx(first, abs=1e-6)
    assert paper.symptomatic_threshold(model) == pytest.approx(second, abs=1e-6)
    growth = ek.growth_rate(model, seed=1, paths=48)
    assert growth.value == pytest.approx(rate, abs=4 * np.hypot(growth.stderr, 0.001))
    floor, ceiling = paper.growth_bounds(model)
    assert floor < rate < ceiling


def test_critical_variances():
    assert paper.critical_variances(TWO) == pytest.approx((25 / 144, 25 / 144))
    assert paper.critical_variances(TWO.with_params(delta=0.2)) == pytest.approx((4 / 9, 1 / 36))


def test_the_bounds_match_a_hand_calculation_with_quadrature():
    law = invgamma(21, scale=200)
    quiet = -0.55 + np.sqrt(0.05**2 + 0.5)
    exposed, infectious = 0.6 + 0.72, 0.5 + 0.72
    floor = -(exposed + infectious) / 2 + np.sqrt(0.05**2 + 0.05 * law.expect(np.sqrt) ** 2)
    ceiling = quiet + (quiet + 0.5) * law.expect(lambda s: s / 10 - 1, lb=10) - 1.44 / 6
    assert paper.growth_bounds(paper.scenarios["loud"]) == pytest.approx((floor, ceiling))


@pytest.mark.parametrize("name", paper.scenarios)
def test_without_noise_both_bounds_are_the_eigenvalue(name):
    model = paper.scenarios[name].with_noise()
    assert paper.growth_bounds(model) == pytest.approx([ek.growth_rate(model).value] * 2)


def test_faint_noise_barely_moves_the_bounds():
    faint = TWO.with_params(sigma1=1e-5, sigma2=1e-5, sigma3=1e-5, sigma4=1e-5)
    assert paper.growth_bounds(faint) == pytest.approx(
        paper.growth_bounds(TWO.with_noise()), abs=1e-4
    )


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (TWO.with_params(mu=0), "no disease-free state"),
        (TWO.with_params(delta=1.5), "delta is 1.5"),
        (TWO.with_params(gamma=-1), "gamma is -1"),
        (TWO.with_noise(ek.noise.Proportional({"S": "sigma1"})), "does not have the equations"),
    ],
)
def test_formulas_refuse_what_they_do_not_cover(model, message):
    with pytest.raises(ValueError, match=message):
        paper.growth_bounds(model)


@pytest.mark.parametrize("name", paper.scenarios)
def test_the_public_thresholds_are_those_that_the_audit_reads(name):
    model = paper.scenarios[name]
    printed = claims.PRINTED["(24) R1"], claims.PRINTED["(24) R2"], *claims.PRINTED["Theorem 3(a)"]
    ours = paper.asymptomatic_threshold(model), paper.symptomatic_threshold(model)
    assert [*map(model.evaluate, printed)] == pytest.approx(ours + paper.critical_variances(model))


@pytest.mark.slow
def test_verdicts():
    assert audit_of("chikwelu2024").groupby("verdict")["id"].agg(set).to_dict() == {
        "holds": {
            "global_positive_solution",
            "lyapunov_differential",
            "lyapunov_bound",
            "log_differentials",
            "bound_by_threshold",
        },
        "misprint": {"lyapunov_expanded", "balances", "completed_square"},
        "fails": {
            "bounded_population",
            "inflow_bound",
            "extinction_by_thresholds",
            "figure3_number",
            "figure3_persistence",
        },
        "open": {
            "limits_after_extinction",
            "sublinear_growth",
            "figure2_number",
            "figure2_extinction",
            "noise_speeds_extinction",
        },
    }


THEOREM_3 = "extinction_by_thresholds"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("check", "model"),
    [
        ("global_positive_solution", TWO.with_initial(Q=0)),
        (THEOREM_3, TWO.with_params(sigma4=0.1)),
        (THEOREM_3, TWO.with_params(beta_S=0.2)),
        ("limits_after_extinction", TWO.with_params(pi=10)),
        *[(check, TWO.with_params(sigma6=1)) for check in [THEOREM_3, "sublinear_growth"]],
        (THEOREM_3, TWO.with_initial(R=0)),
    ],
)
def test_an_example_that_misses_a_hypothesis_settles_nothing(monkeypatch, check, model):
    monkeypatch.setitem(paper.scenarios._models, "two_routes", model)
    found = getattr(claims, check)(0)
    assert found.verdict == "open"
    assert "does not meet" in repr(found)


@pytest.mark.slow
@pytest.mark.parametrize("check", [THEOREM_3, "limits_after_extinction"])
def test_a_bound_that_is_nan_settles_nothing(monkeypatch, check):
    monkeypatch.setattr(claims, "growth_bounds", lambda model: (np.nan, np.nan))
    monkeypatch.setitem(claims.PRINTED, "(25)", {"S": "1"})  # which would fail otherwise
    assert getattr(claims, check)(0).verdict == "open"


def test_a_start_that_is_nan_does_not_prove_theorem_2(monkeypatch):
    monkeypatch.setitem(claims.PRINTED, "Theorem 2 start", ("log(-S)",))
    assert claims.global_positive_solution(0).verdict == "open"


@pytest.mark.slow
def test_a_model_that_dies_out_does_not_prove_theorem_3(monkeypatch):
    weak = TWO.with_params(beta_A=0.03, beta_S=0.03)
    monkeypatch.setitem(paper.scenarios._models, "two_routes", weak)
    found = claims.extinction_by_thresholds(0)
    assert found.verdict == "open"
    assert "does not meet" not in repr(found)


@pytest.mark.slow
def test_a_spoiled_constant_leaves_theorem_2_unproved(monkeypatch):
    monkeypatch.setitem(claims.PRINTED, "(17)", claims.PRINTED["(17)"].replace("sigma1^2 + ", ""))
    assert claims.global_positive_solution(0).verdict == "open"

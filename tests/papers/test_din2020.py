"""Din et al.: the equations as printed, the thresholds, and the audit's verdicts."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

import epikit as ek
from epikit.papers.din2020 import _reading, claims
from tests.papers.audits import audit_of

pytestmark = pytest.mark.xdist_group("din2020")
din = ek.papers.din2020

# R0, the two thresholds, and the growth rate.
VALUES = {
    "extinction": (0.862069, 0.394477, 0.897436, -0.1071935),
    "persistence": (0.9375, 0.419580, 0.795455, -0.1740454),
    "khyber_pakhtunkhwa": (0.803842, 0.738007, 1.845018, -0.0474266),
    "quiet": (1.5625, 1.383844, 1.560284, 0.3312883),
    "loud": (1.5625, 0.534581, 0.602740, -0.3649370),
    "counterexample": (2, 0.575895, 0.904977, 0.1452169),
}


def test_the_model_is_system_1():
    S, I, Q, L, beta, sigma = sp.symbols("S I Q Lambda beta sigma")  # noqa: E741
    mu0, mu1, mu, gamma1, eta1, eta2, eta3 = sp.symbols("mu0 mu1 mu gamma1 eta1 eta2 eta3")
    N = S + I + Q
    drift = sp.Matrix(
        [
            L - beta * S * I / N - mu0 * S,
            beta * S * I / N - (gamma1 + mu1 + mu0) * I + sigma * Q,
            gamma1 * I - (mu0 + mu + sigma) * Q,
        ]
    )
    assert set(din.scenarios) == set(VALUES)
    for model in din.scenarios.values():
        assert (model.drift - drift).applyfunc(sp.cancel).is_zero_matrix
        assert model.diffusion == sp.diag(eta1 * S, eta2 * I, eta3 * Q)
        assert not model.equations.jumps
        assert ek.positivity(model).holds


@pytest.mark.parametrize("name", VALUES)
def test_thresholds(name):
    functions = ek.r0, din.stationary_threshold, din.extinction_threshold, din.exact_growth_rate
    assert [f(din.scenarios[name]) for f in functions] == pytest.approx(VALUES[name], abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", VALUES)
def test_the_simulated_growth_rate_matches_the_bessel_formula(name):
    model = din.scenarios[name]
    found = ek.growth_rate(model, seed=1)
    assert found.stderr < 0.01
    assert found.value == pytest.approx(din.exact_growth_rate(model), abs=4 * found.stderr + 1e-12)


@pytest.mark.parametrize("name", ["extinction", "loud", "counterexample"])
def test_the_bessel_formula_matches_quadrature_of_the_ratio(name):
    model = din.scenarios[name].with_initial(S=1e12, I=1)
    ratio = ek.ito(model, "Q/I")
    variance = sum(model.evaluate(g, {"Q": 1}) ** 2 for g in ratio.diffusion)
    x = np.geomspace(1e-3, 1e3, 3)
    c0, c1, c2 = np.linalg.solve(
        np.vander(x, increasing=True), [model.evaluate(ratio.drift, {"Q": q}) for q in x]
    )

    def density(x):
        return x ** (2 * c1 / variance - 2) * np.exp(2 * (c2 * x - c0 / x) / variance)

    mass, first = (
        quad(lambda x, n=n: x**n * density(x), 0, 200, points=[1, 2, 10], epsabs=0)[0]
        for n in (0, 1)
    )
    rate = model.evaluate(ek.ito(model, "log(I)").drift, {"Q": first / mass})
    assert din.exact_growth_rate(model) == pytest.approx(rate, abs=1e-6)


@pytest.mark.parametrize("eta", [0, 1e-9, 1e-6, 1e-4, 1e-2, 0.03])
@pytest.mark.parametrize("beta", [0.1, 3])
def test_faint_noise_leaves_the_eigenvalue(eta, beta):
    model = din.scenarios["quiet"].with_params(beta=beta, eta2=eta, eta3=eta)
    top = np.linalg.eigvals([[beta - 0.7, 0.1], [0.3, -0.5]]).max()
    assert din.exact_growth_rate(model) == pytest.approx(top, abs=eta**2 + 1e-12)
    assert din.exact_growth_rate(model.with_noise()) == pytest.approx(top)


@pytest.mark.parametrize("sigma", [0, 1e-30])
def test_without_returns_the_slower_compartment_sets_the_rate(sigma):
    model = din.scenarios["quiet"].with_params(sigma=sigma)
    assert din.exact_growth_rate(model) == pytest.approx(1 - 0.7 - 0.005)
    assert din.exact_growth_rate(model.with_params(beta=0.1)) == pytest.approx(-0.4 - 0.005)


def test_the_formulas_refuse_other_models_and_negative_rates():
    quiet = din.scenarios["quiet"]
    with pytest.raises(ValueError, match="does not have the equations"):
        din.exact_growth_rate(quiet.with_noise(ek.noise.OnParameter("beta", intensity="eta1")))
    with pytest.raises(ValueError, match="sigma is -1"):
        din.extinction_threshold(quiet.with_params(sigma=-1))
    with pytest.raises(ValueError, match="divides by"):
        din.stationary_threshold(quiet.with_params(mu0=0, eta1=0))


@pytest.mark.parametrize("name", VALUES)
def test_the_public_thresholds_are_those_that_the_audit_reads(name):
    model = din.scenarios[name]
    printed = _reading.mended_18(), _reading.formula(claims.PRINTED["Theorem 5 R"])
    assert [_reading.value(model, x) for x in printed] == pytest.approx(VALUES[name][1:3], abs=1e-6)


@pytest.mark.slow
def test_verdicts():
    found = audit_of("din2020").groupby("verdict")["id"].agg(set).to_dict()
    expected = {
        "holds": "bound_on_h positive_solution four_generators bound_on_v1 stationary_distribution "
        "extinction_example",
        "misprint": "generator_of_h other_exits drift_of_log_i",
        "fails": "invariant_region ratio_at_most_one bounded_paths log_slope_is_zero "
        "extinction_theorem integrating_factor persistence_example",
        "open": "slow_growth averages_after_extinction noise_lowers_growth stationary_number "
        "case_study",
    }
    assert found == {verdict: set(ids.split()) for verdict, ids in expected.items()}


EXAMPLES = {
    "positive_solution": "persistence",
    "stationary_distribution": "quiet",
    "bounded_paths": "persistence",
    "log_slope_is_zero": "persistence",
    "slow_growth": "persistence",
    "extinction_theorem": "counterexample",
    "averages_after_extinction": "persistence",
}
NO_NOISE = {"eta1": 0, "eta2": 0, "eta3": 0}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("check", "params", "start"),
    [
        ("positive_solution", {}, {"Q": 0}),
        ("stationary_distribution", {"beta": 0.3}, {}),
        ("extinction_theorem", {"beta": 2}, {}),
        ("averages_after_extinction", {"beta": 2}, {}),
        *[(check, NO_NOISE, {}) for check in [*EXAMPLES][1:]],
        *[(check, {}, {"S": 20}) for check in [*EXAMPLES][1:]],
    ],
)
def test_an_example_that_misses_a_hypothesis_settles_nothing(monkeypatch, check, params, start):
    model = din.scenarios[EXAMPLES[check]].with_params(params).with_initial(**start)
    monkeypatch.setitem(din.scenarios._models, EXAMPLES[check], model)
    found = getattr(claims, check)(0)
    assert found.verdict == "open"
    assert "does not meet" in repr(found)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("check", "place", "printed"),
    [
        ("positive_solution", "Theorem 1 start", ("log(-mu0)",)),
        ("stationary_distribution", "(18)", "log(-mu0)"),
        ("bounded_paths", "(14) cap", "log(-mu0)"),
        ("log_slope_is_zero", "Theorem 4 ln I/t", ("=", "log(-mu0)")),
        ("extinction_theorem", "Theorem 5", ("1", "log(-mu0)")),
        ("averages_after_extinction", "(33)", {"S": "log(-mu0)", "Q": "1"}),
    ],
)
def test_a_formula_without_a_value_settles_nothing(monkeypatch, check, place, printed):
    monkeypatch.setitem(claims.PRINTED, place, printed)
    assert getattr(claims, check)(0).verdict == "open"


@pytest.mark.slow
@pytest.mark.parametrize("check", [*EXAMPLES][1:])
def test_a_run_of_nans_settles_nothing(monkeypatch, check):
    values = ek.Run.__getitem__
    monkeypatch.setattr(ek.Run, "__getitem__", lambda run, x: values(run, x) * np.nan)
    monkeypatch.setattr(ek.Run, "log_slope", lambda run, x: run[x][:, -1])
    assert getattr(claims, check)(0).verdict == "open"


def test_42_in_place_of_18_is_no_misprint(monkeypatch):
    monkeypatch.setitem(claims.PRINTED, "(18)", "42")
    found = claims.stationary_number(0)
    assert found.verdict == "fails"
    assert "The repair works" not in repr(found)


def test_the_case_study_holds_in_a_system_1_that_grows(monkeypatch):
    growing = din.scenarios["khyber_pakhtunkhwa"].with_params(beta=0.3)
    monkeypatch.setitem(din.scenarios._models, "khyber_pakhtunkhwa", growing)
    monkeypatch.setitem(claims.PRINTED, "Section 6.1 groups", ("S", "I", "Q"))
    assert claims.case_study(0).verdict == "holds"


@pytest.mark.slow
def test_a_town_that_dies_out_does_not_prove_theorem_5(monkeypatch):
    monkeypatch.setitem(din.scenarios._models, "counterexample", din.scenarios["persistence"])
    assert claims.extinction_theorem(0).verdict == "open"


def test_theorem_5_fails_with_eta2_unsquared_too(monkeypatch):
    unsquared = claims.PRINTED["Theorem 5 R"].replace("eta2^2", "eta2")
    monkeypatch.setitem(claims.PRINTED, "Theorem 5 R", unsquared)
    assert claims.extinction_theorem(0).verdict == "fails"


def test_21_holds_without_its_term_in_q_over_i(monkeypatch):
    monkeypatch.setitem(claims.PRINTED, "(21)", claims.PRINTED["(21)"].replace("c2*sigma*Q/I", "0"))
    assert claims.bound_on_v1(0).verdict == "holds"

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import epikit as ek
from epikit.core.formulas.codegen import function_of
from epikit.core.formulas.symbols import MARK, TIME
from epikit.noise import Brownian, Jumps, OnParameter, Proportional

SIS = ek.Model(
    "SIS",
    flows=["S -> I: beta*S*I", "I -> S: gamma*I"],
    params={"beta": 0.004, "gamma": 0.2, "sigma": 0.002, "eps": -0.3},
    initial={"S": 90, "I": 10},
    noise=[OnParameter("beta", intensity="sigma")],
)


def geometric(*noise, **options):
    params = {"mu": 0.1, "sigma": 0.4, "eps": -0.3}
    return ek.Model(
        "X", drift={"X": "mu*X"}, params=params, initial={"X": 2}, noise=noise, **options
    )


def test_log_of_the_infected_reads_as_in_the_textbook():
    d = ek.ito(SIS, "log(I)")
    assert d.drift == SIS.expr("beta*S - gamma - sigma^2*S^2/2")
    assert (d.diffusion, d.jumps) == ((SIS.expr("sigma*S"),), ())


def test_shared_noise_cancels_in_the_total():
    d = ek.ito(SIS, "N^2")
    assert (d.drift, d.diffusion) == (0, (0,))


def test_the_exponential_martingale_has_no_drift():
    motion = ek.Model("B", drift={"B": 0}, initial={"B": 0}, noise=[Brownian({"B": 1})])
    assert ek.ito(motion, sp.exp(sp.Symbol("B", real=True) - sp.Symbol("t") / 2)).drift == 0


def test_stratonovich_noise_obeys_the_ordinary_chain_rule():
    model = geometric(Proportional({"X": "sigma"}), calculus="stratonovich")
    assert ek.ito(model, "log(X)").drift == model.expr("mu")


@pytest.mark.parametrize(
    ("compensated", "drift"), [(True, "mu + log(1 + eps) - eps"), (False, "mu + log(1 + eps)")]
)
def test_jumps_under_a_logarithm(compensated, drift):
    model = geometric(Jumps({"X": "eps*X"}, compensated=compensated))
    d = ek.ito(model, "log(X)")
    assert (d.drift, d.jumps) == (model.expr(drift), (model.expr("log(1 + eps)"),))


def test_lognormal_marks_match_their_closed_form():
    model = geometric(Jumps({"X": "(mark - 1)*X"}, rate=3, marks=stats.lognorm(0.5)))
    d = ek.ito(model, "log(X)")
    assert d.jumps == (sp.log(MARK),)
    assert model.evaluate(d.drift) == pytest.approx(0.1 - 3 * np.expm1(0.5**2 / 2))


@pytest.mark.parametrize("function", ["max(X, 1)", "X*step(X - 1)", "sqrt(X^2)"])
def test_a_function_with_a_corner_is_refused(function):
    with pytest.raises(ValueError, match="no second derivative"):
        ek.ito(geometric(Proportional({"X": "sigma"})), function)


@pytest.mark.parametrize(
    ("jumps", "function"),
    [
        (Jumps({"X": "-X"}), "log(X)"),
        (Jumps({"X": "-X"}), "1/X"),
        (Jumps({"X": "4*eps*X"}), "sqrt(X)"),
        (Jumps({"X": "-1"}), "log(X)"),
        (Jumps({"X": "mark*X"}, marks=stats.norm(0, 0.01)), "log(X)"),
    ],
)
def test_a_jump_out_of_the_domain_is_refused(jumps, function):
    with pytest.raises(ValueError, match="zero or below"):
        ek.ito(geometric(jumps), function)
    assert ek.ito(geometric(jumps), "X^2").jumps[0] != 0


def test_marks_need_a_mean_only_where_the_formula_takes_one():
    heavy = {"sizes": {"X": "(mark - 1)*X"}, "marks": stats.pareto(0.5)}
    with pytest.raises(ValueError, match="no finite mean"):
        ek.ito(geometric(Jumps(**heavy)), "log(X)")
    model = geometric(Jumps(**heavy, compensated=False))
    assert model.evaluate(ek.ito(model, "log(X)").drift) == pytest.approx(0.1 + 2, rel=1e-5)


def random_model(seed, jumps):
    random = np.random.default_rng(seed)
    a, b, c, d, e, f = random.uniform(0.3, 0.7, 6).round(2)
    noise = [Proportional({"S": a, "I": b}), Brownian({"S": f"{c}*S*I/N", "I": f"-{d}*S*I/N"})]
    if jumps:
        marks = stats.uniform(-0.6, 1.4)
        noise += [
            Jumps({"S": "mark*S", "I": f"-{e}*mark*I"}, rate=2, marks=marks),
            Jumps({"I": f"-{f}*I"}, rate=1, compensated=bool(seed % 2)),
        ]
    return ek.Model(
        "random",
        flows=[f"-> S: {a}", f"S -> I: {3 * e}*S*I/N", f"I -> S: {f}*I", f"I ->: {c}*I"],
        initial={"S": 1 + b, "I": d},
        noise=noise,
        calculus=["ito", "stratonovich"][seed % 2],
    )


@pytest.mark.slow
@pytest.mark.parametrize("jumps", [False, True])
@pytest.mark.parametrize(("seed", "function"), [(0, "log(I)"), (1, "exp(-t)*S*I"), (2, "log(S*I)")])
def test_dynkins_formula_holds_on_simulated_paths(seed, function, jumps):
    model = random_model(seed, jumps)
    d = ek.ito(model, function)
    run = ek.simulate(model, t_end=0.5, dt=0.002, paths=8000, seed=seed, method="euler")

    def along(formula):
        code = function_of((TIME, *model.equations.states), formula)
        return code(run.t, run["S"], run["I"]) + np.zeros_like(run["S"])

    def errors_from_zero(drift):
        V, LV = along(d.function), along(drift)
        martingale = V[:, -1] - V[:, 0] - LV[:, :-1] @ np.diff(run.t)
        return abs(martingale.mean()) / stats.sem(martingale)

    assert errors_from_zero(d.drift) < 3.5
    if "log" in function:  # the test can tell: it fails without the terms that noise adds
        assert errors_from_zero(d.drift - (d.jump_term if jumps else d.correction)) > 5


def test_a_function_too_long_to_differentiate_twice_is_refused():
    product = "*".join(f"(X + {k}*mu)" for k in range(1, 60))
    with pytest.raises(ValueError, match="simpler function"):
        ek.ito(geometric(), product)


def test_a_long_product_in_a_rate_is_left_in_its_factors():
    params = {f"a{k}": 1 / (k + 1) for k in range(40)}
    rate = "*".join(f"({a} + X)" for a in params)
    noise = [Jumps({"X": "X"})]
    model = ek.Model("m", flows=[f"-> X: X*{rate}"], params=params, initial={"X": 1}, noise=noise)
    drift = model.evaluate(ek.ito(model, "log(X)").drift)
    assert drift == pytest.approx(41 + model.evaluate("log(2) - 1"))

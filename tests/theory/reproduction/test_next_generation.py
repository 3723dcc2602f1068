import numpy as np
import pytest
import sympy as sp
from scipy import stats

import epikit as ek
from epikit.views.explorer.readings import thresholds
from tests.families.r0 import FAMILIES, trial

PARAMS = {"b": 2, "beta": 0.03, "c": 0.02, "a": 0.4, "gamma": 0.2, "mu": 0.05, "p": 0.3}
OPEN = ["-> S: b", "S ->: mu*S"]


def model(flows, infected="I", healthy="S", **options):
    initial = dict.fromkeys(healthy, 9) | dict.fromkeys(infected, 1)
    return ek.Model(
        "m", flows=flows, params=PARAMS, initial=initial, infected=[*infected], **options
    )


CASES = {
    "beta*N/gamma": model(["S -> I: beta*S*I", "I -> S: gamma*I"]),
    "beta/gamma": model(["S -> I: beta*S*max(I, 0)/N", "I -> S: min(gamma*I, 5)"]),
    "b*beta*a/(mu*(a + mu)*gamma)": model(
        [*OPEN, "S -> E: beta*S*I", "E -> I: a*E", "E ->: mu*E", "I ->: gamma*I"], "EI"
    ),
    "b/mu*(p*c/a + (1 - p)*beta/gamma)": model(
        [*OPEN, "S -> A: p*S*(beta*I + c*A)", "S -> I: (1 - p)*S*(beta*I + c*A)"]
        + ["A ->: a*A", "I ->: gamma*I"],
        "AI",
    ),
    "b/mu*(beta/gamma + c*p/(gamma*a))": model(
        [*OPEN, "S -> I: S*(beta*I + c*W)", "I ->: gamma*I"], "IW", drift={"W": "p*I - a*W"}
    ),
    "b/mu*beta*(a + mu)/((gamma + p)*(a + mu) - a*p)": model(
        [*OPEN, "S -> I: beta*S*I", "I ->: gamma*I", "I -> Q: p*I", "Q -> I: a*Q", "Q ->: mu*Q"],
        "IQ",
    ),
    "sqrt(b/mu*beta/gamma*c/(p*a))": model(
        [*OPEN, "-> M: 1", "M ->: p*M", "S -> I: beta*S*V", "M -> V: c*M*I"]
        + ["I ->: gamma*I", "V ->: a*V"],
        "IV",
        "SM",
    ),
    "b/mu*max(beta/gamma, c/a)": model(
        [*OPEN, "S -> I: beta*S*I", "S -> J: c*S*J", "I ->: gamma*I", "J ->: a*J"], "IJ"
    ),
    "beta*b/gamma": model(["-> S: a*S*(1 - S/b)", "S -> I: beta*S*I", "I ->: gamma*I"]),
    "c/gamma": model(["-> I: c*I", "I ->: gamma*I"], healthy="", new_infections=["-> I"]),
}


@pytest.mark.parametrize("formula", CASES)
def test_r0_and_its_formula_match_the_textbook(formula):
    derived = ek.r0_formula(CASES[formula])
    for scale in (1, 1.7):  # the formula must hold away from the values that it was found at
        moved = {name: value * scale ** (i / 3) for i, (name, value) in enumerate(PARAMS.items())}
        case = CASES[formula].with_params(moved | {"p": 0.3 * scale})
        assert ek.r0(case) == pytest.approx(case.evaluate(formula))
        assert case.evaluate(derived) == pytest.approx(case.evaluate(formula))


def test_at_takes_numbers_and_formulas():
    sis = CASES["beta*N/gamma"]
    assert ek.r0(sis, at={"S": 100}) == pytest.approx(15)
    assert ek.r0_formula(sis, at={"S": "b/mu"}) == sis.expr("beta*b/(mu*gamma)")
    assert ek.r0_formula(sis) == sis.expr("beta/gamma") * sp.Symbol("N")


def test_noise_leaves_r0_alone_in_either_calculus():
    sis = CASES["beta*N/gamma"]
    noisy = sis.with_noise(ek.noise.Proportional({"I": 2}), calculus="stratonovich")
    assert ek.r0(noisy) == ek.r0(sis)


@pytest.mark.parametrize("function", [ek.r0, ek.r0_formula])
@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (model(["S -> I: beta*S*I"]), "singular"),
        (CASES["beta*N/gamma"].with_params(gamma=0), "singular"),
        (model(["S -> I: beta*S*sqrt(I)", "I -> S: gamma*I"]), "no finite slope"),
        (model(["-> I: c*I", "I ->: gamma*I"], healthy=""), "new_infections="),
    ],
)
def test_no_number_where_there_is_no_r0(function, bad, message):
    with pytest.raises(ValueError, match=message):
        function(bad)


@pytest.mark.parametrize(("N", "formula"), [(100, "beta/gamma"), (500, "100*beta/(N*gamma)")])
def test_a_declared_N_stands_for_the_population_only_if_it_equals_it(N, formula):
    flows, initial = ["S -> I: beta*S*I/N", "I -> R: gamma*I"], {"S": 99, "I": 1, "R": 0}
    sir = ek.Model("m", flows=flows, params=PARAMS | {"N": N}, initial=initial, infected=["I"])
    assert ek.r0_formula(sir) == sir.expr(formula)


def check(case, right):
    assert ek.r0(case) == pytest.approx(right)
    assert case.evaluate(ek.r0_formula(case)) == pytest.approx(right)


def test_hosts_and_vectors_each_keep_their_own_total():
    flows = ["S -> I: b*S*Y/1000", "I -> S: g*I", "X -> Y: b*X*I/1000", "Y -> X: m*Y"]
    params, initial = {"b": 0.15, "g": 0.1, "m": 0.1}, {"S": 999, "I": 1, "X": 2000, "Y": 0}
    malaria = ek.Model("m", flows=flows, params=params, initial=initial, infected=["I", "Y"])
    check(malaria, 4.5**0.5)
    assert ek.r0_formula(malaria) == malaria.expr("sqrt(2*b^2/(g*m))")
    bitten = malaria.with_initial(X=1500, Y=500)
    assert ek.disease_free(bitten) == {"S": 1000, "I": 0, "X": 2000, "Y": 0}
    check(bitten, 4.5**0.5)


def groups(n, contact, *, stages=1, more=()):
    """Closed SEIR groups of 100, 200, … people, in which `contact(i, j)` is i's rate from j."""
    flows, initial, params = [*more], {}, {"a": 0.5, "g": 0.2, "mu": 0.01}
    for i in range(n):
        chain = [f"E{i}_{k}" for k in range(stages)] + [f"I{i}"]
        force = " + ".join(f"{contact(i, j)}*I{j}" for j in range(n))
        flows += [f"S{i} -> {chain[0]}: S{i}*({force})", f"I{i} -> R{i}: g*I{i}"]
        flows += [f"{x} -> {y}: a*{x}" for x, y in zip(chain, chain[1:], strict=False)]
        initial |= {f"S{i}": 100 * i + 99, f"R{i}": 0} | dict.fromkeys(chain, 0) | {f"I{i}": 1}
        params |= {f"c{i}_{j}": 0.001 / (1 + i + 2 * j) for j in range(n)}
    infected = [x for x in initial if x[0] in "EI"]
    return ek.Model("m", flows=flows, params=params, initial=initial, infected=infected)


def test_five_age_groups_have_a_number_but_no_formula():
    ages = groups(5, lambda i, j: f"c{i}_{j}")
    i, j = np.indices((5, 5))
    K = 100 * (i + 1) * 0.001 / (1 + i + 2 * j) / 0.2
    assert ek.r0(ages) == pytest.approx(np.linalg.eigvals(K).real.max())
    with pytest.raises(ValueError, match="no readable formula"):
        ek.r0_formula(ages)


@pytest.mark.parametrize(
    "case",
    [
        groups(2, lambda i, j: f"c{i}_{j}"),
        groups(5, lambda i, j: f"c{i}_0*c0_{j}"),
        groups(4, lambda i, j: f"c{i}_{j}" if (i == 0) != (j == 0) else "0"),
        groups(1, lambda i, j: "c0_0", stages=20),
    ],
    ids=["two groups", "separable contact", "one vector and three hosts", "twenty stages"],
)
def test_large_models_with_a_formula_get_it(case):
    formula, moved = ek.r0_formula(case), case.with_params(g=0.3, c0_0=0.002)
    assert moved.evaluate(formula) == pytest.approx(ek.r0(moved))


@pytest.mark.slow
@pytest.mark.parametrize(("letter", "message"), [("I", "too long"), ("S", "no formula")])
def test_travel_between_all_of_many_groups_has_no_formula(letter, message):
    pairs = [(i, j) for i in range(8) for j in range(8) if i != j]
    travel = [f"{letter}{i} -> {letter}{j}: c{i}_{j}*{letter}{i}" for i, j in pairs]
    case = groups(8, lambda i, j: "mu", more=travel)
    with pytest.raises(ValueError, match=message):
        ek.r0_formula(case.with_initial(dict.fromkeys(case.infected, 0)))


def test_an_exponent_may_be_a_parameter():
    flows, initial = ["S -> I: c*S*I^p", "I -> S: gamma*I"], {"S": 99, "I": 1}
    params = {"c": 0.005, "gamma": 0.1, "p": 1}
    power = ek.Model("m", flows=flows, params=params, initial=initial, infected=["I"])
    check(power, 5)
    assert str(ek.r0_formula(power)) == "N*c/gamma"
    check(power.with_params(p=1.2), 0)
    with pytest.raises(ValueError, match="power of the infected below one"):
        ek.r0(power.with_params(p=0.9))


def test_a_second_strain_invades_the_first_at_its_endemic_point():
    flows = ["S -> I: beta*S*I", "S -> J: c*S*J", "I ->: gamma*I", "J ->: a*J", *OPEN]
    strains = ek.Model(
        "m", flows=flows, params=PARAMS, initial={"S": 9, "I": 1, "J": 1}, infected=["J"]
    )
    assert ek.r0_formula(strains) == strains.expr("c*gamma/(a*beta)")
    assert ek.r0(strains) == pytest.approx(1 / 3)
    assert ek.growth_rate(strains).value == pytest.approx(0.02 * 0.2 / 0.03 - 0.4)
    with pytest.raises(ValueError, match="move away"):
        ek.r0(strains.with_initial(I=0))


def test_a_slow_way_out_beside_a_fast_stage_is_a_way_out():
    check(model(["S -> E: c*S*I", "E -> I: 1e9*E", "I -> S: 1e-6*I"], "EI"), 0.02 * 11 / 1e-6)
    with pytest.raises(ValueError, match="singular"):
        ek.r0(model(["S -> E: c*S*I", "E -> I: 1e9*E + a*E", "I -> E: 1e-6*I"], "EI"))


@pytest.mark.parametrize("function", [ek.r0, ek.r0_formula, ek.equilibria])
@pytest.mark.parametrize(
    ("size", "marks"), [("-p*S", None), ("mark*S", stats.expon()), ("mark*S", stats.cauchy())]
)
def test_jumps_that_shift_the_mean_are_said_to_be_left_out(function, size, marks):
    jumps = ek.noise.Jumps({"S": size}, marks=marks, compensated=False)
    with pytest.warns(UserWarning, match="leave out the uncompensated jumps.*of S") as said:
        function(CASES["beta*N/gamma"].with_noise(jumps))
    assert [warning.filename for warning in said] == [__file__]


@pytest.mark.parametrize(
    "jumps",
    [
        ek.noise.Jumps({"S": "-S/2"}),
        ek.noise.Jumps({"S": "-S/2"}, rate=0, compensated=False),
        ek.noise.Jumps({"S": "(p - 0.3)*S"}, compensated=False),
        ek.noise.Jumps({"S": "(mark - 1)*S"}, marks=stats.expon(), compensated=False),
    ],
)
def test_jumps_that_leave_the_mean_alone_bring_no_note(jumps):
    assert thresholds(CASES["beta*N/gamma"].with_noise(jumps), {}) == [("R₀ = 1.5", "")]


def test_the_explorer_shows_the_warning_as_a_note():
    jumps = ek.noise.Jumps({"S": "-S/2"}, compensated=False)
    ((text, note),) = thresholds(CASES["beta*N/gamma"].with_noise(jumps), {})
    assert text == "R₀ = 1.5"
    assert "leave out the uncompensated jumps" in note


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3 * len(FAMILIES)))
def test_random_models_near_the_threshold(seed):
    found = trial(seed)
    assert found.number == pytest.approx(found.right)
    if found.family != "closed_groups" or len(found.model.infected) == 2:
        assert found.formula == pytest.approx(found.right)


@pytest.mark.parametrize("contact", [0.3, 0.5, 3])
def test_the_first_strain_is_followed_through_troughs_too_deep_for_a_float(contact):
    flows = ["-> S: 35", f"S -> I: {contact}*S*I/1e6", "S -> J: 0.4*S*J/1e6", "I ->: 0.2*I"]
    flows += ["J ->: 0.2*J", "S ->: 3.5e-5*S"]
    strains = ek.Model("m", flows=flows, initial={"S": 1e6, "I": 10, "J": 1}, infected=["J"])
    assert ek.r0(strains) == pytest.approx(0.4 / contact)

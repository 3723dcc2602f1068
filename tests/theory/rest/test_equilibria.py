import numpy as np
import pytest

import epikit as ek
from epikit.theory.rest.assumptions import check_invasion
from epikit.theory.rest.disease_free import settled
from epikit.theory.rest.settling import NeverRests

SIR = ["S -> I: beta*S*I", "I -> R: gamma*I"]
DEATHS = [f"{x} ->: mu*{x}" for x in "SIR"]
PARAMS = {"beta": 0.004, "gamma": 0.2, "mu": 0.05, "b": 10, "w": 0.1, "iota": 0.5}


def rest_state(model, at=None):
    return settled(model, at, noise=True).state


def model(flows, initial=None, infected=("I",), **options):
    initial = initial or {"S": 80, "I": 5, "R": 15}
    return ek.Model("m", flows=flows, params=PARAMS, initial=initial, infected=infected, **options)


@pytest.mark.parametrize(
    ("flows", "S", "R"),
    [
        (SIR, 85, 15),
        ([*SIR, "R -> S: w*R"], 100, 0),
        ([*SIR, "R -> S: w*R", "S -> R: 3*w*S"], 25, 75),
        ([*SIR, *DEATHS, "-> S: b"], 200, 0),
        ([*SIR, *DEATHS, "-> S: mu*N"], 100, 0),
        ([*SIR, "-> S: w*S*(1 - S/500)", "R ->: mu*R"], 500, 0),
    ],
)
def test_disease_free_state_matches_the_hand_result(flows, S, R):
    assert ek.disease_free(model(flows)) == pytest.approx({"S": S, "I": 0, "R": R})


def test_two_susceptible_groups_in_a_closed_population_need_at():
    flows = ["S -> I: beta*S*I", "V -> I: beta*V*I/2", "I -> R: gamma*I"]
    groups = model(flows, {"S": 50, "V": 40, "I": 10, "R": 3})
    with pytest.raises(ValueError, match="any of S, V.*at="):
        ek.disease_free(groups)
    assert rest_state(groups, {"S": 60, "V": 40}) == {"S": 60, "V": 40, "I": 0, "R": 3}
    assert ek.disease_free(groups.with_initial(I=0))["V"] == 40


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (model(SIR, infected=[]), "no infected states"),
        (model([*SIR, "S -> I: iota*S"]), "imported infections"),
        (model([*SIR, "S -> R: w*(1 + sin(t))*S"]), "uses t"),
        (model([*SIR, "-> S: b"]), "never come to rest"),
        (model([*SIR, "-> S: mu*S"]), "move away"),
        (model([*SIR, *DEATHS, "S ->: b"]), "below zero"),
    ],
)
def test_no_disease_free_state_is_made_up(bad, message):
    with pytest.raises(ValueError, match=message):
        ek.disease_free(bad)


def test_imports_count_only_when_their_rate_is_not_zero():
    assert ek.disease_free(model([*SIR, "S -> I: iota*S"]).with_params(iota=0))["S"] == 85


def test_imports_by_noise_stop_a_growth_rate_but_not_r0():
    arrivals = model(SIR, noise=[ek.noise.Jumps({"I": 1}, compensated=False)])
    with pytest.raises(ValueError, match="imported infections"):
        check_invasion(arrivals)
    with pytest.warns(UserWarning, match="leave out"):
        assert ek.r0(arrivals) == pytest.approx(1.7)


@pytest.mark.parametrize("at", [{"I": 1}, {"S": -1}, {"Z": 1}, {"S": float("nan")}])
def test_at_must_be_a_disease_free_state(at):
    with pytest.raises(ValueError, match=next(iter(at))):
        rest_state(model(SIR), at)


@pytest.mark.parametrize("seed", range(12))
def test_endemic_point_matches_its_closed_form_at_any_scale(seed):
    random = np.random.default_rng(seed)
    size, mu, R0 = 10 ** random.uniform(0, 8), 10 ** random.uniform(-4.5, -1), random.uniform(1, 15)
    beta = R0 * (0.2 + mu) / size
    open_sir = model([*SIR, *DEATHS, "-> S: b"]).with_params(beta=beta, mu=mu, b=mu * size)
    table = ek.equilibria(open_sir)
    assert list(table["kind"]) == ["disease-free", "endemic"]
    assert list(table["stability"]) == ["unstable", "stable"]
    assert table.loc[1, ["S", "I"]].tolist() == pytest.approx([size / R0, mu * (R0 - 1) / beta])
    assert table.loc[0, "eigenvalue"] == pytest.approx((R0 - 1) * (0.2 + mu))


@pytest.mark.parametrize(
    ("beta", "I", "stability"),
    [(0.001, [0], ["stable"]), (0.002, [0], ["neutral"]), (0.004, [0, 50], ["unstable", "stable"])],
)
def test_closed_sis_keeps_its_total_across_the_threshold(beta, I, stability):
    sis = model(["S -> I: beta*S*I", "I -> S: gamma*I"], {"S": 90, "I": 10}).with_params(beta=beta)
    table = ek.equilibria(sis)
    assert table["I"].tolist() == pytest.approx(I)
    assert table["stability"].tolist() == stability
    assert np.allclose(table["S"] + table["I"], 100)
    assert not table["note"].any()


def test_closed_sir_reports_its_continuum_once():
    (note,) = ek.equilibria(model(SIR))["note"]
    assert "continuum" in note


def test_states_that_are_not_people_may_rest_below_zero():
    table = ek.equilibria(ek.Model("wells", drift={"X": "X - X^3"}, initial={"X": 0.3}))
    assert table["X"].tolist() == pytest.approx([-1, 0, 1])
    assert table["stability"].tolist() == ["stable", "unstable", "stable"]


def test_a_model_that_never_rests_has_no_rows():
    assert ek.equilibria(ek.Model("clock", drift={"X": "1"}, initial={"X": 0})).empty


def test_a_steep_rate_does_not_split_one_rest_point_into_several():
    flows = ["S -> I: exp(X)*S*I", "I -> S: gamma*I"]
    table = ek.equilibria(model(flows, {"S": 90, "I": 10, "X": 0}, drift={"X": "-5 - X"}))
    assert table["S"].tolist() == pytest.approx([100, 0.2 * np.exp(5)])


def seasonal(contact="beta*(1 + w*C)", damping="0", **options):
    flows = ["-> S: b", f"S -> I: {contact}*S*I", "I ->: gamma*I", "S ->: mu*S"]
    drift = {"C": f"-0.0172*D - {damping}*C", "D": "0.0172*C"}
    return model(flows, {"S": 80, "I": 5, "C": 1, "D": 0}, drift=drift, **options)


@pytest.mark.slow
@pytest.mark.parametrize("function", [ek.r0, ek.r0_formula, ek.disease_free, rest_state])
@pytest.mark.parametrize("damping", ["0", "(C^2 - 1)/100", "(1 - C^2 - D^2)*(C^2 + D^2 - 0.25)*-1"])
def test_a_season_that_goes_on_is_not_put_at_rest(function, damping):
    with pytest.raises(NeverRests, match='at={"C": …, "D": …}') as caught:
        function(seasonal(damping=damping))
    assert caught.value.start == {"S": 85, "I": 0, "C": 1, "D": 0}


def test_a_season_that_is_given_damped_still_or_unfelt_does_no_harm():
    assert ek.r0(seasonal(), at={"C": 1}) == pytest.approx(4.4)
    assert seasonal().evaluate(ek.r0_formula(seasonal(), at={"C": 1})) == pytest.approx(4.4)
    harmless = [seasonal(damping="1e-9"), seasonal().with_initial(C=0)]
    for case in [*harmless, seasonal().with_params(w=0), seasonal("beta")]:
        assert ek.r0(case) == pytest.approx(4)
    rest = {"S": 200, "I": 0, "C": np.nan, "D": np.nan}
    assert ek.disease_free(seasonal("beta")) == pytest.approx(rest, nan_ok=True)


def test_a_season_in_the_noise_matters_to_the_growth_rate_alone():
    shaken = seasonal("beta", noise=[ek.noise.Brownian({"I": "C*I"})])
    assert ek.r0(shaken) == pytest.approx(4)
    with pytest.raises(NeverRests):
        rest_state(shaken)


def test_the_infected_do_not_go_back_to_an_empty_compartment():
    reinfection = model([*SIR, "R -> I: beta*R*I/2"]).with_initial(R=0)
    assert ek.disease_free(reinfection) == {"S": 85, "I": 0, "R": 0}


def test_virus_in_water_does_not_turn_into_people():
    flows = ["S -> I: beta*S*W", "I -> S: gamma*I", "-> W: b*I", "W ->: w*W"]
    water = model(flows, {"S": 99, "I": 1, "W": 5000}, infected=["I", "W"])
    assert ek.disease_free(water)["S"] == 100


@pytest.mark.parametrize("fast", [1e-2, 1e3, 1e6])
@pytest.mark.parametrize(
    ("slow", "S"),
    [
        (["-> S: 1e-3", "S ->: 1e-6*S", "R ->: 1e-6*R"], 500),
        (["-> S: 1e-6*S*(1 - S/500)"], 500),
        (["-> S: 1e-6*S*(S/40 - 1)*(1 - S/500)"], 500),
        (["-> S: 1e-6*S*(S/60 - 1)*(1 - S/500)"], 0),
    ],
)
def test_slow_births_beside_a_fast_exchange_still_count(slow, S, fast):
    exchange = [f"S -> R: {fast}*S", f"R -> S: {fast}*R"]
    assert ek.disease_free(model([*SIR, *exchange, *slow]))["S"] == pytest.approx(S, rel=1e-3)


def test_slow_growth_beside_a_fast_exchange_is_no_rest():
    with pytest.raises(NeverRests):
        ek.disease_free(model([*SIR, "S -> R: 1e6*S", "R -> S: 1e6*R", "-> S: 1e-6*S"]))


@pytest.mark.parametrize("onset", [1e-2, 1e3, 1e6, 1e9])
@pytest.mark.parametrize("births", ["0.035", "3.5e-5*N"])
def test_a_brief_latent_class_leaves_the_endemic_point_stable(onset, births):
    mu = 3.5e-5
    flows = [f"-> S: {births}", "S -> E: 0.5*S*I/1000", f"E -> I: {onset}*E", "I -> R: 0.2*I"]
    flows += [f"{x} ->: {mu}*{x}" for x in "SEIR"]
    table = ek.equilibria(model(flows, {"S": 999, "E": 0, "I": 1, "R": 0}, infected=["E", "I"]))
    assert list(table["stability"]) == ["unstable", "stable"]
    assert not table["note"].any()
    R0 = 0.5 / (0.2 + mu) * onset / (onset + mu)
    assert table.loc[1, "E"] == pytest.approx(1000 * mu * (1 - 1 / R0) / (onset + mu), 1e-6, 0)
    # The swings die away at about μR₀/2, and an open population's excess at μ.
    slowest = mu * R0 / 2 if "N" in births else mu
    assert table.loc[1, "eigenvalue"] == pytest.approx(-slowest, rel=0.2 if onset < 1 else 0.01)


def test_a_centre_and_a_fold_are_neutral():
    prey = ek.Model("m", drift={"X": "X - X*Y", "Y": "1e-4*(X*Y - Y)"}, initial={"X": 2, "Y": 1})
    assert list(ek.equilibria(prey)["stability"]) == ["unstable", "neutral"]
    fold = ek.equilibria(ek.Model("m", drift={"X": "X^2 - 0.6*X + 0.09"}, initial={"X": 1}))
    assert fold[["X", "stability", "note"]].values.tolist() == [[pytest.approx(0.3), "neutral", ""]]


@pytest.mark.parametrize(
    ("term", "stability", "eigenvalue"),
    [
        ("I^(b/10)", "unstable", 0.2),
        ("max(I, 0)", "unstable", 0.2),
        ("I^(1 + w)", "stable", -0.2),
        ("sqrt(I)", "undecided", np.nan),
    ],
)
def test_stability_without_infection_takes_the_slope_from_the_right(term, stability, eigenvalue):
    sis = model([f"S -> I: beta*S*{term}", "I -> S: gamma*I"], {"S": 90, "I": 10})
    first = ek.equilibria(sis).iloc[0]
    assert (first["I"], first["stability"]) == (0, stability)
    assert first["eigenvalue"] == pytest.approx(eigenvalue, nan_ok=True)


def test_closed_groups_of_very_different_sizes_share_one_continuum():
    flows, initial = [], {}
    for i, (size, recovery) in enumerate([(25, 0.02), (1e5, 0.35), (6e3, 0.004)]):
        flows += [f"S{i} -> I{i}: 1e-7*S{i}*(I0 + 30*I1 + I2)", f"I{i} -> R{i}: {recovery}*I{i}"]
        initial |= {f"S{i}": size, f"I{i}": 1, f"R{i}": 5}
    (note,) = ek.equilibria(model(flows, initial, infected=["I0", "I1", "I2"]))["note"]
    assert "continuum" in note


def test_a_small_population_beside_a_large_one_is_not_rounded_away():
    flows = [*SIR, "-> X: w*X*(1 - X/1e-3)"]
    assert ek.disease_free(model(flows, {"S": 1e9, "I": 1, "R": 0, "X": 1e6}))[
        "X"
    ] == pytest.approx(1e-3)

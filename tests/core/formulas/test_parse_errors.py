"""An error names the real slip, and its advice builds the model that was meant."""

import re

import pytest
from IPython.core.interactiveshell import InteractiveShell

import epikit as ek
from epikit.course.checking import shell
from epikit.support.spelling import nearest

FLOWS = ["S -> E: beta*S*I/N", "E -> I: sigma*E", "I -> R: gamma*I"]
SEIR = {
    "flows": FLOWS,
    "params": {"beta": 0.5, "sigma": 0.1, "gamma": 0.2},
    "initial": {"S": 99, "E": 0, "I": 1, "R": 0},
    "infected": ["E", "I"],
}


def seir(**changes):
    return ek.Model("SEIR", **SEIR | changes)


def refusal(action, *arguments, **options):
    with pytest.raises((ValueError, TypeError)) as caught:
        action(*arguments, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    "slip",
    [
        {"infected": ["I"]},
        {"infected": ["E"]},
        {"infected": "E, I"},
        {"flows": {"S -> E": "beta*S*I/N", "E -> I": "sigma*E", "I -> R": "gamma*I"}},
        {"flows": {("S", "E"): "beta*S*I/N", ("E", "I"): "sigma*E", ("I", "R"): "gamma*I"}},
        {"flows": [("S", "E", "beta*S*I/N"), *FLOWS[1:]]},
        {"noise": 0.1},
        {"noise": [0.1]},
        {"noise": "sigma"},
        {"noise": {"I": 0.1}},
        {"noise": {"beta": 0.1}},
        {"noise": None},
    ],
    ids=str,
)
def test_pasting_the_advice_gives_the_model_that_was_meant(slip):
    (argument,) = slip
    pasted = re.search(rf"{argument}=(\[.*\])", refusal(lambda: ek.r0(seir(**slip))))[1]
    assert ek.r0(seir(**{argument: eval(pasted)})) == pytest.approx(2.5)


@pytest.mark.parametrize("joint", ["", " ", ", ", "; ", "\n"])
def test_flows_that_ran_together_are_shown_apart(joint):
    flows = [*FLOWS, "-> S: gamma*R", "R ->: gamma*R"]
    advice = refusal(seir, flows=[joint.join(flows)])
    assert eval(f"[{advice.partition('between them: ')[2].rstrip('.')}]") == flows


@pytest.mark.parametrize(
    ("rate", "advice"),
    [
        ("beta*SI", "write S*I"),
        ("betaSI/N", "write beta*S*I"),
        ("beta*np.exp(-t)*S", 'Write "S -> E: beta*exp(-t)*S"'),
        ("np.maximum(S, math.pi)", 'Write "S -> E: max(S, pi)"'),
        ("Sexp(-t)", "write S*exp(…)"),
        ("beta*S(t)", "Write S alone"),
        ("beta(t)*S", "say how it varies"),
        ("beta*S*I(t-sigma)", "no delays"),
        ("beta*S(0)", "cannot look back"),
        ("S(1 - S/N)", "write S*(…)"),
        ("beta*[S + I]", "round brackets"),
        ("S²", "with ^"),
        ("beta if t else 0", "step(t - 20)"),
        ("beta*(t > 5)", "step(t - 20)"),
        ("β*S", 'Did you mean "beta"'),
        ("...", "is still ..."),
    ],
)
def test_a_slip_in_a_rate_is_named(rate, advice):
    assert advice in refusal(seir, flows=[f"S -> E: {rate}"])


@pytest.mark.parametrize("name", ["gamma", "eta", "r", "n", "beta2", "Sigma", "sigma_1", "zeta"])
def test_a_forgotten_parameter_is_never_taken_for_another(name):
    advice = refusal(seir, flows=[f"I -> R: {name}*I"], params={"beta": 1, "sigma": 1, "beta1": 1})
    assert "Did you mean" not in advice
    assert f'to params, as in "{name}": 0.1' in advice


def test_only_a_misspelling_is_near():
    assert nearest("gama", ["sigma", "gamma"]) == "gamma"
    assert nearest("gama2", ["gamma1"]) is None
    assert nearest("recovered", ["reinfected"]) is None


@pytest.mark.parametrize(
    ("action", "advice"),
    [
        (lambda: seir(params={"beta": ..., "sigma": 1, "gamma": 1}), "beta is still ..."),
        (lambda: seir().with_params(beta=...), "beta is still ..."),
        (lambda: seir(params=...), "params is still ..."),
        (lambda: seir(flows=[...]), "is still ..."),
        (lambda: seir(noise=[...]), "is still ..."),
        (lambda: seir(params=["beta", "gamma"]), '{"beta": 1, "gamma": 1}'),
        (lambda: seir(infected=["EI"]), '["E", "I"]'),
        (lambda: seir(initial={"S": 1, "E": 0, "I": 1}), 'in initial, as in "R": 0'),
        (lambda: seir(noise=ek.noise.Demographic()), "noise=[ek.noise.Demographic(...)]"),
        (lambda: seir(noise=[ek.noise.Demographic]), "needs its brackets"),
        (lambda: seir().with_noise([ek.noise.Demographic()]), "one list too many"),
        (lambda: seir().with_params(S=5), "with_initial(S=5)"),
        (lambda: seir().with_initial(beta=5), "with_params(beta=5)"),
        (lambda: ek.noise.Proportional(0.1), 'Proportional({"I": 0.1})'),
        (lambda: ek.noise.OnParameter("beta", "sigma"), 'OnParameter("beta", intensity="sigma")'),
        (lambda: ek.noise.OnParameter("beta"), "intensity=..."),
        (lambda: ek.noise.Jumps({"I": "I"}, 0.5), "rate="),
        (lambda: ek.Model(**SEIR), "needs its name"),
        (lambda: seir(param={}), 'Did you mean "params"'),
        (lambda: ek.simulate(seir(), 100), "t_end="),
        (lambda: ek.simulate(seir(), beta=2), "ek.simulate(model.with_params(beta=2))"),
    ],
)
def test_a_slip_in_a_call_is_named(action, advice):
    assert advice in refusal(action)


@pytest.mark.parametrize(
    ("flows", "drift", "mend"),
    [
        (["S -> I: S*R", "I ->: I"], {"R": "I - R"}, 'infected=["I", "R"]'),
        (["S -> E: S*I", "E -> R: E", "R -> I: R", "I ->: I"], {}, 'infected=["E", "I", "R"]'),
        (["S -> I: S*I + 0.01*S", "I -> S: I"], {}, "imported"),
        (["S -> I: 0.01*S", "I -> R: I"], {}, "imported"),
        (["S -> I: S*I/N", "-> I: 0.01*N", "I -> R: I"], {}, "imported"),
    ],
)
def test_a_forgotten_carrier_is_told_from_an_import(flows, drift, mend):
    model = seir(flows=flows, drift=drift, infected=["I"], where={"N": "S + E + I + R"})
    assert mend in refusal(ek.r0, model)


def test_ln_stays_free_as_a_parameters_name():
    model = ek.Model("m", flows=["X ->: ln*X"], params={"ln": 2}, initial={"X": 1})
    assert model.evaluate("ln") == 2


@pytest.fixture
def traceback_of(monkeypatch, tmp_path):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setattr(InteractiveShell, "init_history", lambda self: None)
    notebook = InteractiveShell(user_module=type(re)("cells"), user_ns={"ek": ek, "seir": seir})
    monkeypatch.setattr(shell, "get_ipython", lambda: notebook)
    shell.install()
    shown = []
    notebook._showtraceback = lambda kind, error, lines: shown.append("\n".join(lines))
    yield lambda cell: (notebook.run_cell(cell), shown[-1])[1]
    notebook.restore_sys_module_state()


def test_a_notebook_shows_a_refusal_in_a_few_lines_and_other_errors_in_full(traceback_of):
    short = traceback_of('x = 1\nseir(flows=["S -> E: bta*S"])').splitlines()
    assert short[0] == 'Line 2: seir(flows=["S -> E: bta*S"])'
    assert len(short) <= 3 and 'Did you mean "beta"' in short[-1]
    assert "Traceback" in traceback_of('int("x")')


@pytest.mark.parametrize(
    ("slip", "meant"),
    [
        ("I --> R: gamma*I", "I -> R: gamma*I"),
        ("I => R: gamma*I", "I -> R: gamma*I"),
        ("I ⟶ R: gamma*I", "I -> R: gamma*I"),
        ("I -> 0: gamma*I", "I ->: gamma*I"),
        ("I -> ∅: gamma*I", "I ->: gamma*I"),
        ("I -> None: gamma*I", "I ->: gamma*I"),
        ("∅ -> S: gamma", "-> S: gamma"),
        ("S + I -> 2I: beta*S*I/N", "S -> I: beta*S*I/N"),
        ("S + I -> E + I: beta*S*I/N", "S -> E: beta*S*I/N"),
        ("S -> 2 S: beta*S", "-> S: beta*S"),
        ("I -> R: 0.1", "I -> R: 0.1*I"),
        ("R -> S: gamma + sigma", "R -> S: (gamma + sigma)*R"),
        ("I -> R: np.exp(-t)*I", "I -> R: exp(-t)*I"),
    ],
)
def test_the_flow_that_an_error_spells_out_is_the_one_meant(slip, meant):
    advised = re.search(r'[Ww]rite "(.*?)"', refusal(seir, flows=[*FLOWS, slip]))[1]
    assert seir(flows=[*FLOWS, advised]).drift == seir(flows=[*FLOWS, meant]).drift


def test_a_constant_outflow_that_is_meant_stays_possible():
    advised = re.search(r'say so: "(.*?)"', refusal(seir, flows=[*FLOWS[:2], "I -> R: 0.1"]))[1]
    assert seir(flows=[*FLOWS[:2], advised]).evaluate(seir(flows=[advised]).drift[3]) == 0.1
    vaccinated = seir(flows=[*FLOWS, "S -> R: 5"])
    assert vaccinated.evaluate(vaccinated.drift[3]) == pytest.approx(5.2)


def test_the_dead_can_be_kept_out_of_n():
    route = re.search(r'write "(.*?): …"', refusal(seir, flows=[*FLOWS, "I -> dead: I"]))[1]
    assert ek.simulate(seir(flows=[*FLOWS, f"{route}: I"]))["N"][0, -1] < 99.5


@pytest.mark.parametrize(
    "slip",
    [
        lambda: ek.noise.Proportional("I", "sigma"),
        lambda: ek.noise.Proportional(I="sigma"),
        lambda: ek.noise.Proportional("sigma"),
        lambda: ek.noise.Brownian("I", "sigma*I"),
    ],
)
def test_the_noise_that_an_error_spells_out_is_the_one_meant(slip):
    model = seir(noise=[eval(re.search(r"ek\.noise\.\w+\(\{.*\}\)", refusal(slip))[0])])
    assert model.diffusion[2] == model.expr("sigma*I")


@pytest.mark.parametrize("motion", ["dW", "dB", "dB1", "dW_t"])
def test_noise_in_a_rate_is_sent_to_the_noise(motion):
    advice = refusal(seir, flows=[f"S -> E: beta*S*I/N + sigma*S*I/N*{motion}", *FLOWS[1:]])
    model = seir(noise=eval(re.search(r"noise=(\[.*\])", advice)[1]))
    assert model.diffusion[1] == model.expr("sigma*S*I/N") and "params" not in advice


def test_a_delay_is_not_passed_off_as_a_compartment():
    assert "is another model" in refusal(seir, flows=["R -> S: gamma*I(t - sigma)"])


def test_demographic_noise_needs_flows():
    only_drift = ek.Model("m", drift={"I": "-I"}, initial={"I": 50})
    advice = refusal(only_drift.with_noise, ek.noise.Demographic())
    assert only_drift.with_noise(eval(re.search(r"ek\.noise.*\)", advice)[0])).diffusion[0] != 0

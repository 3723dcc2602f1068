import epikit as ek


def chain(length, *noise):
    names = [f"X{i}" for i in range(length)]
    flows = [f"{x} ->: (a{x[1:]} + b{x[1:]})*{x}" for x in names]
    params = {f"{letter}{i}": 0.1 for letter in "ab" for i in range(length)}
    starts, where = dict.fromkeys(names, 1), {"N": " + ".join(names)}
    return ek.Model("m", flows=flows, params=params, where=where, initial=starts, noise=noise)


def shown(model, function):
    return ek.ito(model, function)._repr_mimebundle_()["text/markdown"]


def test_the_chain_rule_the_correction_and_the_jumps_are_shown_apart():
    noise = [ek.noise.Proportional({"X0": "a0"}), ek.noise.Jumps({"X0": "b0*X0"})]
    text = shown(chain(1, *noise), "log(X0)")
    assert r"\text{chain rule} &= - a_{0} - b_{0}" in text
    assert r"\text{correction} &= - \frac{a_{0}^{2}}{2}" in text
    assert r"\text{jump term} &=  \ln{\left(b_{0} + 1 \right)} - b_{0}" in text
    assert "jump" not in shown(chain(1, noise[0]), "log(X0)")


def test_a_long_numerator_wraps_and_loses_no_term():
    model = chain(9)
    (drift,) = [row for row in shown(model, "log(N)").split("$$") if "LV &=" in row]
    lines = drift.split(r"\\")
    assert len(lines) > 1
    assert all(line.count(r"\left") == line.count(r"\right") for line in lines)
    assert all(model.latex(f"{letter}{i}*X{i}") in drift for letter in "ab" for i in range(9))


def test_derivatives_that_are_all_alike_are_shown_once():
    assert shown(chain(6), "log(N)").count(r"\partial^2 V") == 1
    assert shown(chain(3), "X0*X1*X2").count(r"\partial^2 V") == 3

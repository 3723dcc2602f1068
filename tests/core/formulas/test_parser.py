import math

import pytest
import sympy as sp
from hypothesis import example, given, settings
from hypothesis import strategies as st

from epikit.core.formulas.codegen import function_of
from epikit.core.formulas.parser import parse

NAMES = ["S", "I", "E", "beta", "lambda", "pi", "e", "μ"]
S, I, E, beta, lam, pi, e, mu = map(sp.Symbol, NAMES)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("beta*I*I", beta * I**2),
        ("lambda*pi*E*e", lam * pi * E * e),
        ("2*S^2 + I**2", 2 * S**2 + I**2),
        ("-S^2", -(S**2)),
        ("S^-1", 1 / S),
        ("2^3^2", 512),
        ("S/I/E", S / (I * E)),
        ("S - I - E", S - I - E),
        ("0.1 + .2 + 1e-1", sp.Rational(2, 5)),
        ("\N{MICRO SIGN}*S", mu * S),
        ("S − 2×I", S - 2 * I),
        ("ln(S)", sp.log(S)),
        ("max(I, 0)", sp.Max(I, 0)),
    ],
)
def test_text_means_what_it_says(text, meaning):
    assert parse(text, NAMES) == meaning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("bta*S*I", r'"bta\*S\*I" uses "bta", which is not declared. Did you mean "beta"\?'),
        ("2S", r"write 2\*S"),
        ("beta S I", r"write beta\*S"),
        ("beta(S + I)", r"write beta\*\("),
        ("exp", "without brackets"),
        ("exp(S, I)", "Give it one"),
        ("(S + I", "brackets that do not match"),
        ("S + I)", "brackets that do not match"),
        ("0,5*S", "Write decimals as 0.5"),
        ("S +", "at its end"),
        ("", "at its end"),
        ("10²", "not arithmetic"),
        ("S/0", "divides by zero"),
        ("sqrt(-1)", "negative number"),
        ("9**9**9", "exponent beyond"),
        ("(S^99)^99", "exponent beyond"),
        ("exp(1e300*log(9))", "exponent beyond"),
        ("exp(exp(exp(9)))", "too large"),
        ("sqrt(exp(max(S, E)^sin(sqrt(I))))*sin(exp(max(sqrt(S), E))^I)", "stacks more than 4"),
        ("step(-I^99)", "inside step"),
        ("1e999999999", "beyond 1e±300"),
        ("(" * 50 + "S" + ")" * 50, "nested more than 20"),
        ("S+" * 600 + "S", "the limit is 1,000"),
        ("max(" + "S," * 20 + "I)", "compares more than"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(ValueError, match=message):
        parse(text, NAMES)


def test_python_code_is_refused_and_never_run(tmp_path):
    witness = tmp_path / "ran"
    for text in (f"open({str(witness)!r}, 'w')", "S.__class__", "exit()", "[S for S in I]"):
        with pytest.raises(ValueError, match="Python|not a function|not arithmetic"):
            parse(text, NAMES)
    assert not witness.exists()


formulas = st.recursive(
    st.sampled_from(["S", "I", "2", "0.3", "7"]),
    lambda inner: (
        st.builds("({}{}{})".format, inner, st.sampled_from("+-*/"), inner)
        | st.builds("{}({})".format, st.sampled_from(["-", "sin", "cos"]), inner)
        | st.builds("({})**{}".format, inner, st.sampled_from(["2", "-1", "-2", "3"]))
        | st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), inner, inner)
    ),
    max_leaves=6,
)


@settings(derandomize=True, deadline=None, max_examples=200, database=None)
@given(formulas)
def test_generated_code_agrees_with_python_itself(text):
    try:
        expected = eval(text, {"S": 1.37, "I": 0.61, "sin": math.sin, "cos": math.cos})
    except ZeroDivisionError:
        return
    found = function_of((S, I), parse(text, NAMES))(1.37, 0.61)
    assert found == pytest.approx(expected, rel=1e-7, abs=1e-9)


PIECES = [*"SI()+-*/^,. 019e", "**", "exp(", "log(", "sqrt(", "max(", "step(", "1e300", "99"]


@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | st.text(max_size=12))
@example("12^0.623456789123")
def test_any_text_gives_a_formula_or_an_error_that_quotes_it(text):
    try:
        assert parse(text, NAMES).free_symbols <= set(map(sp.Symbol, NAMES))
    except ValueError as error:
        assert text[:80] in str(error)

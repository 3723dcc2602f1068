"""The usual slips in a formula, and the mend for each. A message follows the quoted formula."""

import re
from collections.abc import Collection

from epikit.support import quote
from epikit.support.spelling import factors, nearest, spellings

LIBRARY = re.compile(r"\b(?:np|numpy|math|sp|sympy)\.(?=\w)")
SWITCH = "For a switch, use step: step(t - 20) is 1 from t = 20 on, and 0 before."
_OUR_WORD = {"maximum": "max", "minimum": "min", "heaviside": "step", "Heaviside": "step"}
_INSTEAD = {
    "[]{}": "Use round brackets.",
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁻": "Write a power with ^, as in I^2.",
    "<>≤≥": SWITCH,
    "=": "Give the right-hand side alone.",
    "%": "Write 5% as 0.05.",
    "√": "Write sqrt(x).",
    "\\": "Write beta*S, and not LaTeX.",
}


def foreign(character: str, functions: Collection[str]) -> str:
    usual = (
        "A formula is never run as Python: use numbers, names, + - * / ^ ( ) and "
        f"{', '.join(functions)}."
    )
    advice = next((text for signs, text in _INSTEAD.items() if character in signs), usual)
    return f"holds {quote(character)}, which is not arithmetic. {advice}"


def library_prefix(source: str) -> str:
    mended = re.sub(rf"{LIBRARY.pattern}pi\b", "pi", source)
    mended = re.sub(rf"{LIBRARY.pattern}e\b", "exp(1)", mended)
    mended = re.sub(rf"{LIBRARY.pattern}(\w+)", lambda m: _OUR_WORD.get(m[1], m[1]), mended)
    return f'names a Python library, but a formula is not Python. Write "{mended}".'


def undeclared(word: str, names: Collection[str]) -> str:
    if re.fullmatch(r"d([WB](_?\w)?|t)", word):
        return (
            f'uses "{word}", which is not declared. A rate holds no dt or dW: take the noise out '
            'of it, and give that in noise=, as in noise=[ek.noise.OnParameter("beta", intensity='
            '"sigma")], or with ek.noise.Brownian. If it is a product, write '
            f"d*{word[1:]}."
        )
    if word == "e":
        advice = "For e^x, write exp(x). If it is a parameter"
    elif len(parts := factors(word, spellings(names))) > 1:
        advice = f"To multiply, write {'*'.join(parts)}. If it is a parameter"
    elif meant := nearest(word, names, any_case=False):
        advice = f'Did you mean "{meant}"? If it is another parameter'
    else:
        advice = f"The names are {', '.join(names)}. If it is a parameter"
    return (
        f'uses "{word}", which is not declared. {advice}, add it with its value to params, as in '
        f'"{word}": 0.1; a state goes in initial.'
    )


def unknown_function(word: str, names: Collection[str], functions: Collection[str]) -> str:
    if len(parts := factors(word, spellings([*names, *functions]))) > 1:
        advice = f"To multiply, write {'*'.join(parts)}{'' if parts[-1] in functions else '*'}(…)."
    elif meant := _OUR_WORD.get(word) or nearest(word, functions):
        advice = f'Did you mean "{meant}"?'
    else:
        advice = f"Write it out, using {', '.join(functions)}."
    return f'calls "{word}", which is not a function that a formula may use. {advice}'


def called(name: str, inside: list[str], *, is_state: bool) -> str:
    """Explain brackets straight after a name. `inside` holds the tokens from there on."""
    if inside[:2] == ["t", ")"]:
        if is_state:
            return f"has {name}(t). Write {name} alone: a state always means its present value."
        return (
            f"has {name}(t), but {name} is a constant. Write {name} alone, or say how it varies, "
            f"as in {name}*exp(-t/50)."
        )
    if is_state and inside[:2] in (["t", "-"], ["t", "+"]):
        return (
            f"takes {name} at another time, and the kit has no delays. A compartment that people "
            "leave at the rate 1/tau has the same mean wait, but is another model: it can settle "
            "where the delay would cycle. A chain of n, each left at the rate n/tau, comes nearer "
            "to the delay as n grows."
        )
    if is_state and inside[:2] == ["0", ")"]:
        return f"has {name}(0), and a rate cannot look back. Add a parameter such as {name}0."
    return f'needs an operator after "{name}". To multiply, write {name}*(…).'

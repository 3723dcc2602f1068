"""What Bessayeh et al. print, by place, and the symbols in which to read it.

A condition is a left side, a relation and a right side.
"""

from typing import Any

from epikit.core.model import Model
from epikit.papers.bessayeh2025._model import scenarios

_model = scenarios["extinction"]
# The model's symbols, with those of the scheme and a name for the right side of (16).
NOTATION = Model(
    "Symbols of Bessayeh et al.",
    where={"N": " + ".join(_model.states)},
    params={**_model.params, "Delta_t": 1, "epsilon": 1, "E_min": 1},
    initial=dict(_model.initial),
    labels={name: _model.latex(name) for name in _model.params}
    | {"Delta_t": r"\Delta t", "epsilon": r"\epsilon", "E_min": "E_{min}"},
)

# The paper writes these out each time.
_J, _PHI = "(I + k*A)", "(E + I + A + R)"
_C_E = "((1 - alpha)*w + alpha*w_a + d)"
_C_I, _C_A = "(lambda_i + d + mu)", "(lambda_a + d + nu + xi)"
_R0S = f"(beta*Lambda/d)/(sigma^2*Lambda^2*(k^2 + 2*k + 2)/(2*d^2) + {_C_E})"
_MILSTEIN = f"sigma^2/2*S*{_J}^2*(epsilon^2 - 1)*Delta_t"

PRINTED: dict[str, Any] = {
    "Section 2 noise": [("sigma^2", ">", "0")],
    # Remark 1 assumes a start in Ω* for the whole paper.
    "Ω*": [("S", ">", "0"), *((x, "≥", "0") for x in "EIAR"), ("N", "≤", "Lambda/d")],
    "Theorem 3.1 conclusion": [("S", ">", "0"), *((x, "≥", "0") for x in "EIAR")],
    "Section 3 dN": "Lambda - d*N - mu*I - nu*A",
    "Section 3 V": " + ".join(f"({x} - 1 - log({x}))" for x in "SEIAR"),
    "Section 3 noise of V": f"sigma*{_J}*(1 - S/E)",
    "Section 3 LV": (
        f"Lambda - d*S - Lambda/S + beta*{_J} + 4*d + sigma^2/2*{_J}^2 - d*E - beta*S*{_J}/E"
        f" + (1 - alpha)*w + alpha*w_a + sigma^2/(2*E^2)*S^2*{_J}^2 - (d + nu)*A - E/A*alpha*w_a"
        " + (lambda_a + nu) + xi - (d + mu)*I - E/I*(1 - alpha)*w + (lambda_i + mu) - A/I*xi"
        " - d*R - I/R*lambda_i - I/R*lambda_a"
    ),
    "Section 3 K": (
        "Lambda + (1 - alpha)*w + alpha*w_a + lambda_a + nu + xi + 4*d + beta*(1 + k)*Lambda/d"
        " + (1 + k)^2*sigma^2*Lambda^2/(2*d^2) + max(0, -beta*Lambda/d + sigma^2/2*Lambda^2/d^2)"
    ),
    "Theorem 4.1 conclusion": ("S + E + I + A + R", "0"),  # the limit of the first, over t
    "Theorem 4.2 condition": [("sigma^2", ">", "beta^2/(2*d)")],
    "Theorem 4.2 conclusion": (_PHI, "0"),  # the limit of the first
    "Section 4 Φ": _PHI,
    "Section 4 drift of ln Φ": (
        f"beta*S*{_J}/{_PHI} - d*{_PHI}/{_PHI} - mu*I/{_PHI} - nu*A/{_PHI}"
        f" - sigma^2*S^2*{_J}^2/(2*{_PHI}^2)"
    ),
    "Section 4 noise of ln Φ": f"sigma*S*{_J}/{_PHI}",
    # The first equals the second, which is at most the third.
    "Before (4)": (
        f"beta*S*{_J}/{_PHI} - sigma^2*S^2*{_J}^2/(2*{_PHI}^2)",
        f"-sigma^2/2*(S*{_J}/{_PHI} - beta/sigma^2)^2 + beta^2/(2*sigma^2)",
        "beta^2/(2*sigma^2)",
    ),
    "Before (15) φ": f"Lambda - d*S - {_C_E}*E",  # in time averages
    "Before Theorem 5.1 on β": [("Lambda/d", ">", f"{_C_E}/beta")],
    "Before Theorem 5.1 on σ": [("sigma^2", ">", "2*beta*d/Lambda")],
    "R₀ˢ": _R0S,
    "Theorem 5.1 condition": (">", "1"),  # on R₀ˢ
    "Theorem 5.1 conclusion": "grows",  # all five time averages stay above zero
    # U has a bare β, and the line after it β_I.
    "Section 5 U": f"-log(S) - log(E) + beta/{_C_I}*I + beta/(lambda_a + d + nu)*A",
    "Section 5 drift of U": (
        f"-Lambda/S + d + sigma^2*{_J}^2/2 - beta*S*{_J}/E + sigma^2*S^2*{_J}^2/(2*E^2) + {_C_E}"
        f" + (beta*(1 - alpha)*w/{_C_I} + beta*alpha*w_a/(lambda_a + d + nu)*(xi/{_C_I} + k))*E"
    ),
    # In (17) to (20), E_min stands for the right side of (16), which the paper writes out.
    "(17)": f"alpha*w_a/{_C_A}*E_min",
    "(18)": f"((1 - alpha)*w/{_C_I} + xi/({_C_I}*{_C_A}))*E_min",
    # Our copy has no brackets in the first denominator. We read it like the second.
    "(19)": (
        f"(lambda_i*(1 - alpha)*w/(d*{_C_I}) + lambda_i*xi/(d*{_C_I})*alpha*w_a/{_C_A}"
        f" + lambda_a*alpha*w_a/(d*{_C_A}))*E_min"
    ),
    "(20)": ("≥", f"Lambda/d - {_C_E}/d*E_min"),
    # Each state stands for its value at step i.
    "Section 6 scheme": {
        "S": f"S + (Lambda - beta*S*{_J} - d*S)*Delta_t"
        f" - sigma*S*{_J}*sqrt(Delta_t)*epsilon + {_MILSTEIN}",
        "E": f"E + (beta*S*{_J} - (1 - alpha)*w*E - alpha*w_a*E - d*E)*Delta_t"
        f" + sigma*S*{_J}*sqrt(Delta_t)*epsilon + {_MILSTEIN}",
        "I": f"I + ((1 - alpha)*w*E - {_C_I}*I + xi*A)*Delta_t",
        "A": "A + (alpha*w_a*E - (lambda_a + d + nu)*A - xi*A)*Delta_t",
        "R": "R + (lambda_i*I + lambda_a*A - d*R)*Delta_t",
    },
    "Section 6.2 extinction": {"σ²": "0.25", "β²/(2d)": "0.009", "Λ/d": "2"},
    "Section 6.2 persistence": {"R₀ˢ": "1.5479"},
    "Figure 1": "decays",
    "Figure 2": "grows",
    "Figure 3 β": ("0.2", "0.3", "0.5"),
}

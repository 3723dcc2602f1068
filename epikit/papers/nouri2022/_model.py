"""System (2) of the paper, and the numbers that go into it."""

from epikit.core.model import Model
from epikit.core.noise import Brownian, OnParameter
from epikit.papers._scenarios import Scenarios


def _noise(*intensities: float) -> dict[str, float]:
    return {f"sigma{j}": value for j, value in enumerate(intensities, 1)}


# Table 2, with its last column read as γ′. The horizon and step are ours; the paper has none.
_EXAMPLE1 = Model(
    "Reservoir and people",
    flows=[
        "-> s: n",
        "s -> e: b_p*s*(i + k*a) + b_w*s*w",
        "e -> i: (1 - delta)*w_p*e",
        "e -> a: delta*w_a*e",
        "i -> r: gamma*i",
        "a -> r: gamma_a*a",
        *(f"{x} ->: m*{x}" for x in "seiar"),
    ],
    drift={"w": "epsilon*(i + c*a - w)"},
    params={"n": 0.0018, "m": 0.0018, "epsilon": 0.1, "k": 0.5, "c": 0.5, "b_p": 0.01, "b_w": 0.5}
    | {"w_p": 0.1923, "w_a": 0.1923, "delta": 0.65, "gamma": 0.1724, "gamma_a": 0.1724}
    | _noise(*[0.4] * 6),
    initial=dict.fromkeys("seiarw", 0.1),
    infected=["e", "i", "a", "w"],
    noise=[
        OnParameter("n", intensity="sigma1"),
        OnParameter("m", intensity="sigma2"),
        OnParameter("b_p", intensity="sigma3"),
        OnParameter("b_w", intensity="sigma4"),
        # As printed. Noise on δ would also give a the term σ5·w′·e dB5.
        Brownian({"e": "sigma5*(w_p - w_a)*e", "i": "-sigma5*w_p*e"}),
        OnParameter("epsilon", intensity="sigma6"),
    ],
    labels={x: f"{x}_p" for x in "seiarnm"}
    | {"w_a": "w'_p", "delta": r"\delta_p", "gamma": r"\gamma_p", "gamma_a": r"\gamma'_p"}
    | {"epsilon": r"\epsilon"}
    | {f"sigma{j}": rf"\sigma_{j}" for j in range(1, 7)},
    t_end=100,
    dt=0.01,
)
# Only the noise on m keeps every state positive. Faster turnover brings the long run within reach.
_QUIET = _EXAMPLE1.with_params(_noise(0, 0.1, 0, 0, 0, 0), n=0.05, m=0.05, b_w=1).with_initial(
    s=0.9, e=0.05, i=0.02, a=0.02, r=0.01, w=0.02
)

scenarios = Scenarios(
    "Nouri et al. reservoir",
    printed={
        "example1": _EXAMPLE1,
        "example1_loud": _EXAMPLE1.with_params(_noise(*[0.6] * 6)),
        # Example 5.2 states no noise, and neither it nor 5.3 a start. We keep those of 5.1.
        "example2": _EXAMPLE1.with_params(gamma=0.08, gamma_a=0.08),
        "example3": _EXAMPLE1.with_params(b_w=0.6, delta=1.1, gamma=0.65, sigma2=0.7, sigma5=0.8),
    },
    ours={
        "quiet": _QUIET,
        "loud": _QUIET.with_params(sigma2=1),
        "counterexample": _QUIET.with_params(delta=1.1, gamma=0.65, sigma5=1),
    },
)

"""Descriptions of noise. `declaration.py` turns them into terms of a model's equations.

Sources add their Brownian motions in the order given. An intensity is a parameter's name
or a number.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, get_args

from epikit.core.marks import quantiles
from epikit.support import Refusal, as_code, by_name, explained, quote, whole

Formula = str | float

MAX_REGIMES = 12


def _own_copy(source: object, field: str) -> None:
    # The user's dictionary may change later; a model must not.
    kind = type(source).__name__
    given = getattr(source, field)
    if isinstance(given, str | int | float):
        raise TypeError(
            f"{kind} takes a dictionary that says which states it moves, as in "
            f'ek.noise.{kind}({{"I": {as_code(given)}}}).'
        )
    values = by_name(given, f"{kind}(…)")
    if not values:
        raise Refusal(f'{kind}({{}}) names no state. Give one, as in {kind}({{"I": …}}).')
    object.__setattr__(source, field, values)


@dataclass(frozen=True)
class Proportional:
    """Add η X dB to each state X named, each with a Brownian motion of its own.

    `Proportional({"S": "eta1", "I": 0.2})`
    """

    intensities: Mapping[str, Formula]

    def __post_init__(self) -> None:
        _own_copy(self, "intensities")


@dataclass(frozen=True)
class OnParameter:
    """Replace β dt by β dt + σ dB wherever the parameter β stands. Rates must be affine in β.

    `OnParameter("beta", intensity="sigma")`
    """

    parameter: str
    _: KW_ONLY
    intensity: Formula


@dataclass(frozen=True)
class Brownian:
    """Add one Brownian motion, with each state's coefficient as written.

    `Brownian({"E": "-sigma*E", "I": "sigma*E"})`
    """

    coefficients: Mapping[str, Formula]

    def __post_init__(self) -> None:
        _own_copy(self, "coefficients")


@dataclass(frozen=True)
class Demographic:
    """Add √rate dB to each flow: the diffusion limit of counting whole people.

    Every rate, in the drift too, is then taken at max(X, 0) for each compartment X.
    """


@dataclass(frozen=True)
class Jumps:
    """Add one Poisson measure: events arrive at a constant `rate` per unit time.

    An event adds its size to every state named, with sizes taken just before it. A size may
    use `mark`, drawn once an event from `marks`, a frozen SciPy distribution. `compensated`
    jumps come with a drift that cancels their mean effect.

    `Jumps({"I": "mark*I"}, rate=0.5, marks=scipy.stats.uniform(-0.5, 0.5))`
    """

    sizes: Mapping[str, Formula]
    _: KW_ONLY
    rate: Formula = 1
    marks: Any = None
    compensated: bool = True

    def __post_init__(self) -> None:
        _own_copy(self, "sizes")
        if self.marks is None:
            return
        try:
            median = float(quantiles(self.marks, 0.5))
        except (AttributeError, TypeError):
            median = float("nan")
        if median != median:
            raise TypeError(
                f"marks={self.marks!r} is not a frozen SciPy distribution with valid parameters. "
                "Give one such as scipy.stats.lognorm(0.2)."
            )


@dataclass(frozen=True)
class Switching:
    """Let a Markov chain of regimes, numbered from 0, set some parameters.

    `values` gives each parameter's value in each regime. `rates[i][j]` is the rate of switching
    from regime i to regime j. Each value or rate is a number, or another parameter's name.

    `Switching({"beta": ["low", 0.012]}, rates=[[0, "up"], [0.9, 0]], start=0)`
    """

    values: Mapping[str, Sequence[Formula]]
    _: KW_ONLY
    rates: Sequence[Sequence[Formula]]
    start: int = 0

    def __post_init__(self) -> None:
        example = 'Switching({"beta": [0.1, 0.3]}, rates=[[0, 0.6], [0.9, 0]])'
        values = {name: _row(row) for name, row in by_name(self.values, "Switching(…)").items()}
        rates = tuple(map(_row, _row(self.rates)))
        count = len(rates)
        if not 2 <= count <= MAX_REGIMES or any(len(row) != count for row in rates):
            raise Refusal(
                f"rates={quote(self.rates)} is not a square table for 2 to {MAX_REGIMES} regimes. "
                f"Give a row for each regime, as in {example}."
            )
        if not values:
            raise Refusal(f"Switching({{}}) names no parameter. Write for instance {example}.")
        for name, row in values.items():
            if len(row) != count:
                raise Refusal(
                    f"rates= has {count} regimes, but {name} has {quote(self.values[name])}. Give "
                    f"it a list of {count} values, one a regime."
                )
        for i, row in enumerate(rates):
            if row[i] not in (0, "0"):
                raise Refusal(
                    f"rates[{i}][{i}] is {quote(row[i])}. Put zeros on the diagonal: the rate of "
                    "leaving a regime is the sum of the others in its row."
                )
        start = whole(self.start, "start, the first regime,", least=0, most=count - 1)
        for field, checked in (("values", values), ("rates", rates), ("start", start)):
            object.__setattr__(self, field, checked)


def _row(entries: Any) -> tuple[Any, ...]:
    is_list = isinstance(entries, Iterable) and not isinstance(entries, str | Mapping)
    return tuple(entries) if is_list else ()


Source = Proportional | OnParameter | Brownian | Demographic | Jumps | Switching

for _kind in get_args(Source):
    _kind.__init__ = explained(_kind.__init__)

"""Teach and explore stochastic epidemic models.

Write a model once, as flows and noise, and derive the rest from it:

>>> import epikit as ek
>>> sis = ek.Model(
...     "SIS",
...     flows=["S -> I: beta*S*I", "I -> S: gamma*I"],
...     params={"beta": 0.004, "gamma": 0.2, "sigma": 0.002},
...     initial={"S": 90, "I": 10},
...     infected=["I"],
...     noise=[ek.noise.OnParameter("beta", intensity="sigma")],
... )
>>> round(ek.r0(sis), 6)
2.0

The names in `__all__` are public. The sub-packages behind them are there to be read, and
may change between releases.
"""

import sys as _sys
from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from epikit import claims, exercise, noise, papers
    from epikit.core.model import Model
    from epikit.course.checking.checks import check, hint
    from epikit.fitting.fit import fit
    from epikit.fitting.particles.likelihood import likelihood
    from epikit.reading.read_counts import read_counts
    from epikit.solvers.run import Run
    from epikit.solvers.simulate import simulate
    from epikit.theory.branching import outbreak_chance
    from epikit.theory.growth.formula import growth_formula
    from epikit.theory.growth.rate import growth_rate
    from epikit.theory.ito import ito
    from epikit.theory.markov_chain import extinction_time
    from epikit.theory.positivity import positivity
    from epikit.theory.reproduction.next_generation import r0, r0_formula
    from epikit.theory.rest.disease_free import disease_free
    from epikit.theory.rest.equilibria import equilibria
    from epikit.theory.stationary.equation import stationary
    from epikit.theory.sweep import sweep
    from epikit.views.explorer.explorer import explore
    from epikit.views.plots.threshold_map import threshold_map

__version__ = "0.1.0"

__all__ = [
    "Model",
    "Run",
    "check",
    "claims",
    "disease_free",
    "equilibria",
    "exercise",
    "explore",
    "extinction_time",
    "fit",
    "growth_formula",
    "growth_rate",
    "hint",
    "ito",
    "likelihood",
    "noise",
    "outbreak_chance",
    "papers",
    "positivity",
    "r0",
    "r0_formula",
    "read_counts",
    "simulate",
    "stationary",
    "sweep",
    "threshold_map",
]

# Each name is imported on first use, so a first picture does not wait for pandas or the papers.
_HOMES = {
    "Model": "core.model",
    "Run": "solvers.run",
    "check": "course.checking.checks",
    "disease_free": "theory.rest.disease_free",
    "equilibria": "theory.rest.equilibria",
    "explore": "views.explorer.explorer",
    "extinction_time": "theory.markov_chain",
    "fit": "fitting.fit",
    "growth_formula": "theory.growth.formula",
    "growth_rate": "theory.growth.rate",
    "hint": "course.checking.checks",
    "ito": "theory.ito",
    "likelihood": "fitting.particles.likelihood",
    "outbreak_chance": "theory.branching",
    "positivity": "theory.positivity",
    "r0": "theory.reproduction.next_generation",
    "r0_formula": "theory.reproduction.next_generation",
    "read_counts": "reading.read_counts",
    "simulate": "solvers.simulate",
    "stationary": "theory.stationary.equation",
    "sweep": "theory.sweep",
    "threshold_map": "views.plots.threshold_map",
}


if "IPython" in _sys.modules:
    _import_module("epikit.course.checking.shell").install()


def __getattr__(name: str) -> object:
    if name in _HOMES:
        return getattr(_import_module(f"epikit.{_HOMES[name]}"), name)
    if name in __all__:
        return _import_module(f"epikit.{name}")
    raise AttributeError(f"epikit has no {name!r}. It offers: {', '.join(__all__)}.")


def __dir__() -> list[str]:
    return list(__all__)

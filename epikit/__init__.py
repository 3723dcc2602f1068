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

from lazy_loader import attach_stub as _attach_stub

__version__ = "0.2.0"

# The names are listed in __init__.pyi. Each is imported on first use, so that a first picture
# does not wait for pandas or the papers.
__getattr__, __dir__, __all__ = _attach_stub(__name__, __file__)

if "IPython" in _sys.modules:
    from epikit.course.checking.shell import install as _install

    _install()

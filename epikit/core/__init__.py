"""A model as flows and noise, and the Itô equations that follow from them.

Read `model.py` first. It hands the user's text to `declaration.py`, which reads the flows and each
source of `noise.py` into the SymPy of `equations.py`. Other folders import the commonest names
from here.
"""

from epikit.core.equations import Equations, Flow, generic_point
from epikit.core.formulas.codegen import function_of, numeric
from epikit.core.formulas.symbols import MARK, REGIME, TIME
from epikit.core.model import Model, checked_model, numbers_of, revised, with_counters, with_numbers

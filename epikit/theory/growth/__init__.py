"""The growth rate of a rare infection: the top Lyapunov exponent of its linearised equations.

Read `rate.py` first: it states the problem and its source. Then, in the order that they run:
`invasion.py` sets it up, with `linearisation.py` and `closed_form.py`; `exact.py` or `simulation/`
finds the number, with `floquet.py` under seasons; and `doubts.py` says when that decides nothing.
`formula.py` is `ek.growth_formula`, which leaves the parameters in a closed form as symbols.
"""

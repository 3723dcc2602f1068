"""The growth rate of a rare infection: the top Lyapunov exponent of its linearised equations.

Read `rate.py` first: it states the problem and its source. Then, in the order that they run:
`invasion.py` sets it up, with `linearisation.py` and `closed_form.py`; `exact.py` or `simulation/`
finds the number; and `doubts.py` says when that decides nothing.
"""

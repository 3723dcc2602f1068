"""The model without its noise, solved by SciPy's LSODA (Petzold, 1983).

Read `integrate.py` first. It stops at each time that `breakpoints.py` finds in the rates.
"""

"""The stationary density of one state, from the Fokker–Planck equation and Feller's tests.

Read `equation.py` first, which finds that state's own equation. `density.py` integrates it.
"""

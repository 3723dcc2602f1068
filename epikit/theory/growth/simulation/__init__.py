"""A growth rate from long paths, which are rescaled at each step (Benettin and others, 1980).

Read `step_control.py` first. It runs the scheme of `lyapunov.py`, and averages in `batches.py`.
"""

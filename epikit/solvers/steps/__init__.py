"""The times that a run steps through and saves, and the choice of them when the user makes none.

Read `grid.py` first. `defaults.py` takes the longest step that `error_estimate.py` allows.
"""

"""Figures, by Matplotlib.

Read `run.py` first. It has the table of views, and `panels.py` has a class for each.
"""

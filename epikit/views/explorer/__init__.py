"""Sliders that rerun a model on the same noise, by ipywidgets.

Read `explorer.py` first. `screen.py` redraws the picture, and `readings.py` gives its numbers.
"""

"""Equations on screen, as LaTeX within Markdown.

Read `sde.py` first. A user's own words go through `escaping.py`, wherever they are shown.
"""

"""The rest points of the flows: the disease-free state, and all the equilibria.

Read `disease_free.py` first. It follows the flows in `settling.py`, and ends with `newton.py`.
"""

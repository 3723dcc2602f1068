"""All that is seen. Read `plots/` first: `explorer/` redraws those figures, `page/` does so with no
kernel, and `typeset/` shows equations.
"""

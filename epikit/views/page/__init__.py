"""An explorer as a web page with no kernel: formulas in JavaScript, and loops that run them.

Read `recipes.py` first, then `scripts/explorer.js`.
"""

from epikit.views.page.document import assets, embed, save
from epikit.views.page.recipes import recipe

__all__ = ["assets", "embed", "recipe", "save"]

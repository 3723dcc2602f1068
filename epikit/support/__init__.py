"""What every folder needs: named errors, checks of input, and a few small tools.

Read `errors.py` first, then `inputs.py`. Other folders import the commonest names from here.
"""

from epikit.support.calls import explained
from epikit.support.errors import NoFormula, Refusal, StillBlank, UnknownName, shown_name
from epikit.support.graphs import leads_to, reached
from epikit.support.inputs import as_code, by_name, finite, listed, one_of, positive, quote, whole
from epikit.support.progress import Progress

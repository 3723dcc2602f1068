import gc
import os
import sys

import pytest

# No test may open a window.
os.environ["MPLBACKEND"] = "Agg"
# Each core already has a worker, and idle BLAS threads would spin on it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_modifyitems(items):
    # The longest tests go first, so that no core is left with several of them at the end.
    items.sort(key=lambda item: item.get_closest_marker("lessons") is None)


def pytest_collection_finish():
    # Each compile ends in a garbage collection, which need not go through all that is imported.
    gc.freeze()


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")

"""Differential testing: random models, compiled by nkf and filtered again by sympy and numpy.

PYTHONPATH=test python -m differential --models 2000
"""

import os

# The matrices are tiny, so numpy's own threads would only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

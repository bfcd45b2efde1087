import os

import pytest

pytest.register_assert_rewrite("support", "reference")

# Tests run side by side, so numpy's own threads would only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("NKF_TRACEBACK", "1")

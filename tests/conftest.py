import os
from pathlib import Path

import pytest
import reference
from hypothesis import settings

# NumPy has not loaded yet. With a worker on each core, further threads only wait for one another.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real recordings, which are not part of the project."""
    folder = os.environ.get("TALKMOTION_TEST_DATA")
    if not folder:
        pytest.skip("needs real recordings: set TALKMOTION_TEST_DATA")
    return Path(folder).resolve()


@pytest.fixture(scope="module")
def mediapipe():
    """Calls a function of benchmarks/reference/solutions.py. Users may lack it. CI must not."""
    if not reference.PYTHON.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {reference.MISSING}")
    with reference.script("solutions") as call:
        yield call

import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings


def pytest_configure(config):
    """Workers fill the cores, so each gets one thread for its matrix products as it starts."""
    if config.getoption("numprocesses", None):
        for name in "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS":
            os.environ.setdefault(name, "1")
    # A shell's background jobs ignore Ctrl-C, and the tests that send one would wait for ever.
    signal.signal(signal.SIGINT, signal.default_int_handler)


settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of reference data, which is not part of the project."""
    folder = os.environ.get("SUBGRAPHDSL_REFERENCE")
    if not folder or not Path(folder, "data").is_dir():
        pytest.skip("set SUBGRAPHDSL_REFERENCE to the folder with data/ and reference/")
    return Path(folder)

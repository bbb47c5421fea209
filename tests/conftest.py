import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    folder = os.environ.get("PROFMON_PUBLIC_DATA")
    if not folder:
        pytest.skip("PROFMON_PUBLIC_DATA does not name the folder of public data sets")
    return Path(folder)

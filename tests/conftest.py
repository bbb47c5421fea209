import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.serving import Server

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


@pytest.fixture(scope="session")
def limits(tmp_path_factory, worker_id):
    """One folder of cached limits for all the servers of a test run."""
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "limits"
    folder.mkdir(exist_ok=True)
    return folder


@pytest.fixture(scope="session")
def server(tmp_path_factory, limits):
    with Server(tmp_path_factory.mktemp("data"), limits=limits) as running:
        yield running
        assert "Traceback" not in running.log(), running.log()

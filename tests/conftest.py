import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.serving import Server

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# What `make test-quick` leaves out: the browser, and the files that take ten seconds or more.
_SLOW = (
    "browser/",
    "assay/test_standard_curves",
    "automatic/test_ranks_and_serial",
    "baseline/test_guarantee",
    "baseline/test_uneven_samples",
    "charts/test_invariance",
    "counts/test_overdispersion",
    "design/",
    "diagnosis/test_accuracy",
    "diagnosis/test_patterns",
    "families/test_conformance",
    "free/test_false_alarms",
    "reading/test_properties",
    "release/test_installing",
    "runlength/test_calibration",
    "runlength/test_published_arls",
    "server/test_unattended",
)


def pytest_itemcollected(item):
    if item.path.relative_to(Path(__file__).parent).as_posix().startswith(_SLOW):
        item.add_marker("slow")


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

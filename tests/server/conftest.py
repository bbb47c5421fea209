import os

import pytest

from tests.monitors import save_optical, store_in
from tests.server.respawning import Respawner


@pytest.fixture(scope="session")
def respawner():
    if not hasattr(os, "fork"):
        pytest.skip("These servers are forked.")
    parent = Respawner()
    yield parent
    parent.close()


@pytest.fixture
def folder(tmp_path):
    """A data folder in which monitor 1 has the optical example's six days."""
    save_optical(store_in(tmp_path))
    return tmp_path


@pytest.fixture
def port(respawner, folder):
    with respawner.serving(folder) as child:
        yield child.port

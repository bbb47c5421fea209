import pytest

from tests.monitors import save_optical, store_in


@pytest.fixture
def store(tmp_path):
    return store_in(tmp_path)


@pytest.fixture
def optical(store):
    return save_optical(store)

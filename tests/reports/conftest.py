import pytest

from tests.simulated import simulated_screening


@pytest.fixture(scope="session")
def screening():
    return simulated_screening()

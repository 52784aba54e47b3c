import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

_SLOW_FIXTURES = {"browser", "server"}


def pytest_addoption(parser):
    parser.addoption("--delay-requests", action="store_true", help="hold each request to the workbench back at random")


@pytest.hookimpl(tryfirst=True)  # before -m chooses
def pytest_collection_modifyitems(items):
    for item in items:
        if _SLOW_FIXTURES.intersection(item.fixturenames):
            item.add_marker("slow")


@pytest.fixture(autouse=True)
def private_lab(tmp_path, monkeypatch):
    """No test touches the user's own lab folder or depends on the system's language."""
    monkeypatch.setenv("FSCREEN_LAB", str(tmp_path / "lab"))
    monkeypatch.setenv("FSCREEN_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("FSCREEN_LANG", "en")
    return tmp_path / "lab"

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_lab(tmp_path, monkeypatch):
    """No test touches the user's own lab folder or depends on the system's language."""
    monkeypatch.setenv("FSCREEN_LAB", str(tmp_path / "lab"))
    monkeypatch.setenv("FSCREEN_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("FSCREEN_LANG", "en")
    return tmp_path / "lab"

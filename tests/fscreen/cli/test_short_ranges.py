import pytest

from tests.command_line import run
from tests.simulated import stage_files


@pytest.mark.slow
@pytest.mark.parametrize("command", [("screen",), ("people", "correct", "1")])
def test_a_range_that_looks_like_minutes_stays_seconds_and_is_warned_of(tmp_path, command):
    file = stage_files(tmp_path, seconds=240)["pre"]
    assert "0:00-5:00" not in run("screen", "--id", "1", "--pre", file, "--pre-range", "0-200").stderr
    assert "lasts only 5 s" in run(*command, "--pre", file, "--pre-range", "0-5").stderr

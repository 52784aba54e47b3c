import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SCENES = Path(__file__).with_name("lsl_scenes.py")
WITH_LOOPBACK = ["sh", "-c", 'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up && exec "$@"', "sh"]


def own_network():
    """The start of a command that runs in a network namespace with nothing but loopback."""
    for flags in (["-n"], ["-r", "-n"]) if shutil.which("unshare") else ():
        prefix = ["unshare", *flags, *WITH_LOOPBACK]
        if subprocess.run([*prefix, "true"], capture_output=True).returncode == 0:
            return prefix
    if os.environ.get("CI") == "true" and sys.platform == "linux":
        pytest.fail("CI needs unshare and ip, to test LSL in a network namespace")
    pytest.skip("no network namespace can be made here, and LSL must not search a real network")


@pytest.mark.slow
def test_lsl_works_against_real_outlets(tmp_path):
    command = [*own_network(), sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", SCENES]
    run = subprocess.run(
        [*command, "--basetemp", tmp_path / "scenes"],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=500,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert "3 passed" in run.stdout

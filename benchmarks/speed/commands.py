"""Whole commands in a fresh process, and the simulated people to run them on."""

import subprocess
import sys
from pathlib import Path

import numpy as np

from screening.protocol import STAGES
from screening.simulation.intervals import simulate_rr

# Linux's own count of the process's peak; `getrusage` would carry over that of the parent.
_WITH_PEAK = """import atexit, pathlib, re, sys
status = pathlib.Path("/proc/self/status")
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]))
from fscreen.cli import main
main()"""


def python(*arguments: object) -> str:
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout


def fscreen(*arguments: object) -> str:
    return python("-m", "fscreen", *arguments)


def peak_megabytes(*arguments: object) -> float:
    """Of one `fscreen` command, on Linux."""
    return int(python("-c", _WITH_PEAK, *arguments).split()[-1]) * 1024 / 1e6


def write_people(folder: Path, count: int) -> Path:
    folder.mkdir()
    for person in range(count):
        for place, stage in enumerate(STAGES):
            rr_ms = simulate_rr(mean_nn=800, sdnn=50, b1=0.75, seed=3 * person + place)
            np.savetxt(folder / f"{person}_{stage}.txt", rr_ms, fmt="%d", header="Simulated by fscreen")
    return folder

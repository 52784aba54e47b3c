"""Norms from a simulated cohort as large as the paper's reference group: memory, scaling, and the cuts it gives."""

import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from benchmarks.figures import Figure
from fscreen.lab import Lab
from fscreen.lab.cohorts import Build, CohortSource, Selection, build_norms
from norms.paper import pooled_percentile
from norms.sets import DEFAULT_CUT_PERCENTILE
from norms.states import FACTORS
from screening.hrv.windows import BASE_LENGTH
from screening.simulation.cohorts import write_simulated_cohort
from screening.support.cache import forget_cached

FEW, MANY = 85, 848
_SAMPLING_S = 0.05


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        few, many, lab = Path(scratch, "few"), Path(scratch, "many"), Lab(Path(scratch, "lab"))
        write_simulated_cohort(few, FEW, seed=1)
        write_simulated_cohort(many, MANY)
        _timed_build(lab, few)  # so that the imports count in neither
        before, (large, build), after = (_timed_build(lab, folder) for folder in (few, many, few))
        forget_cached(lab.archive.folder)
        outputs = ("--lab", lab.archive.folder, "--pdf", Path(scratch, "norms.pdf"))
        peak = _peak_megabytes("norms", "build", many, "--name", "many", "--simulated", "--jobs", 2, *outputs)
    return [
        Figure(f"Norms from {MANY} people, processor seconds", large, ".0f"),
        Figure(f"{MANY} people against {FEW}, times the time", 2 * large / (before[0] + after[0]), ".1f", at_most=12),
        Figure(f"Norms and PDF from {MANY} people, peak MB with two workers", peak, ".0f", at_most=500),
        *_accuracy(build),
    ]


def _timed_build(lab: Lab, folder: Path) -> tuple[float, Build]:
    forget_cached(lab.archive.folder)
    start = time.process_time()
    build = build_norms(lab, "trial", CohortSource(folder, Selection(simulated=True), jobs=1), store=False)
    return time.process_time() - start, build


def _accuracy(build: Build) -> list[Figure]:
    """Against the distributions that the people were drawn from."""
    figures = []
    for factor in FACTORS:
        cut, true = build.norms.windows[BASE_LENGTH][factor].cut, pooled_percentile(factor, DEFAULT_CUT_PERCENTILE)
        margin = 0.02 if factor == "b1" else 0.03 * true
        flagged = 1 - DEFAULT_CUT_PERCENTILE / 100 if factor == "b1" else DEFAULT_CUT_PERCENTILE / 100
        figures += [
            Figure(f"Cut of {factor}", cut, ".4g", true - margin, true + margin, {"pooled 30.9th percentile": true}),
            Figure(f"Flagged on {factor}", build.comparison.flagged_new[factor], ".1%", flagged - 0.01, flagged + 0.01),
        ]
    return figures


def _peak_megabytes(*arguments: object) -> float:
    """Of a command and its workers together, on Linux: the largest sum of the peaks of those alive at one time."""
    command = [sys.executable, "-m", "fscreen", *map(str, arguments)]
    peak = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(FileNotFoundError, ProcessLookupError):  # one of them has just ended
                peak = max(peak, _peak_kilobytes(str(process.pid)))
            time.sleep(_SAMPLING_S)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return peak * 1024 / 1e6


def _peak_kilobytes(pid: str) -> int:
    folder = Path("/proc", pid)
    own = re.search(rb"VmHWM:\s*(\d+)", (folder / "status").read_bytes())
    children = [child.decode() for listed in folder.glob("task/*/children") for child in listed.read_bytes().split()]
    return (int(own[1]) if own else 0) + sum(map(_peak_kilobytes, children))

"""Time and memory of a whole screening, report included, as the recording grows."""

import tempfile
from pathlib import Path

import edfio
import numpy as np

from benchmarks.figures import Figure
from benchmarks.speed.commands import peak_megabytes
from benchmarks.speed.timing import best_seconds
from screening.simulation.intervals import simulate_rr
from screening.simulation.signals import simulate_ecg

DAY_S, RATE_HZ = 24 * 3600, 500


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        intervals = (_write_rr(folder, 3 * seconds) for seconds in (DAY_S // 10, DAY_S))
        ecgs = (_write_ecg(folder, seconds) for seconds in (DAY_S // 10, DAY_S))
        return [*_growth("Three days of RR", *intervals), *_growth(f"24 hours of {RATE_HZ} Hz ECG", *ecgs)]


def _growth(name: str, short: Path, long: Path) -> list[Figure]:
    peaks = {}

    def screen(file: Path) -> None:
        peaks[file] = peak_megabytes(
            "screen", "--supine", file, "--pdf", file.with_suffix(".pdf"), "--lab", file.parent
        )

    short_s, long_s = best_seconds(lambda: screen(short), lambda: screen(long), rounds=2)
    return [
        Figure(f"{name}: seconds", long_s, ".1f"),
        Figure(f"{name}: peak memory, MB", peaks[long], ".0f", at_most=1000),
        Figure(f"{name}: times the time of a tenth as much", long_s / short_s, ".1f", at_most=12),
        Figure(f"{name}: times the memory of a tenth as much", peaks[long] / peaks[short], ".1f", at_most=12),
    ]


def _write_rr(folder: Path, seconds: int) -> Path:
    path = folder / f"{seconds}.txt"
    np.savetxt(path, simulate_rr(mean_nn=800, sdnn=50, b1=0.75, seconds=seconds), fmt="%d")
    return path


def _write_ecg(folder: Path, seconds: int) -> Path:
    path = folder / f"{seconds}.edf"
    beats_s = 1 + np.cumsum(simulate_rr(mean_nn=800, sdnn=50, b1=0.75, seconds=seconds)) / 1000
    samples = simulate_ecg(beats_s, rate_hz=RATE_HZ).samples
    edfio.Edf([edfio.EdfSignal(samples[: len(samples) // RATE_HZ * RATE_HZ], RATE_HZ, label="ECG")]).write(path)
    return path

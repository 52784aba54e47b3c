"""Every sample file of `formats/manifest.csv` is read with its count and mean, or refused with the right cause."""

import csv
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure
from norms.messages import UserError
from screening.beats.finding import find_beats
from screening.formats import read_recording
from screening.formats.series.series_kind import kind_of, seems_interpolated
from screening.recording import Reading, Recording
from screening.support.arrays import Floats

Row = dict[str, str]
_CAUSES = {
    "refuse: no beat-to-beat data or ECG": {"formats.no_data", "formats.heart_rate", "formats.mac_twin"},
    "refuse: resampled series, not beats": {"formats.rrn"},
    "read, then reject: ECG channel holds no heartbeat": {"detection.no_heartbeat"},
}
_STRETCH = 600
_LEAST_CAUGHT = {4: 0.9, 2: 0.8}  # by the rate of resampling


def run(data: Path) -> list[Figure]:
    folder = data / "formats"
    with (folder / "manifest.csv").open(encoding="utf-8", newline="") as manifest:
        rows = list(csv.DictReader(manifest))
    checks = {
        "Interval files read with their count and mean": (_intervals_match, "rr"),
        "Signal files read with their channel, rate and length": (_signal_matches, "signal"),
    }
    outcomes = {
        name: {row["file"]: check(folder, row) for row in rows if (row["expect"], row["kind"]) == ("read", kind)}
        for name, (check, kind) in checks.items()
    }
    outcomes["Files refused with the right cause"] = {
        row["file"]: _cause(folder / row["file"]) in _CAUSES[row["expect"]] for row in rows if row["expect"] != "read"
    }
    figures = []
    for name, passed in outcomes.items():
        failed = "".join(f"; not {file}" for file, good in passed.items() if not good)
        figures.append(Figure(f"{name}, of {len(passed)}{failed}", sum(passed.values()), "d", at_least=len(passed)))
    return figures + _beat_to_beat_figures(data)


def _read(path: Path, reading: Reading) -> Recording | None:
    try:
        return read_recording(path, reading)
    except UserError:
        return None


def _cause(path: Path) -> str | None:
    try:
        find_beats(read_recording(path))
    except UserError as error:
        return error.message.key
    return None


def _intervals_match(folder: Path, row: Row) -> bool:
    recording = _read(folder / row["file"], Reading())
    if recording is None or recording.intervals is None:
        return False
    intervals = recording.intervals
    counted = intervals.rr_ms[~intervals.rejected] if "only N-to-N counted" in row["quirks"] else intervals.rr_ms
    return len(counted) == int(row["n_intervals"]) and bool(abs(counted.mean() - float(row["mean_rr_ms"])) < 0.001)


def _signal_matches(folder: Path, row: Row) -> bool:
    path, rate_hz = folder / row["file"], float(row["fs"])
    bare = "NO rate in file" in row["quirks"]
    if bare and _cause(path) != "formats.needs_rate":
        return False
    recording = _read(path, Reading(rate=rate_hz if bare else None))
    if recording is None or len(recording.leads) != 1:
        return False
    lead = recording.leads[0]
    named = bare or any(word in lead.name.upper() for word in ("ECG", "EKG"))
    breathing = (recording.respiration is not None) == ("RESP" in row["channels"])
    seconds = len(lead.samples) / lead.rate_hz
    return named and breathing and lead.rate_hz == rate_hz and abs(seconds - float(row["duration_s"])) < 0.002


def _beat_to_beat_figures(data: Path) -> list[Figure]:
    """How the test for resampled series does with no time column to help it."""
    stretches = []
    for path in [*sorted((data / "fantasia").glob("f*.txt")), *sorted((data / "posture").glob("*.txt"))]:
        rr_ms = np.loadtxt(path) * (1000 if path.parent.name == "fantasia" else 1)
        stretches += np.array_split(rr_ms, max(1, len(rr_ms) // _STRETCH))
    doubted = sum(kind_of(stretch) != "intervals" or seems_interpolated(stretch) for stretch in stretches)
    name = f"Real RR stretches refused or doubted as not beat to beat, of {len(stretches)}"
    figures = [Figure(name, doubted, "d", at_most=0)]
    for rate_hz, least in _LEAST_CAUGHT.items():
        caught = float(np.mean([kind_of(_resampled(stretch, rate_hz)) != "intervals" for stretch in stretches]))
        figures.append(Figure(f"The same, resampled linearly at {rate_hz} Hz, refused", caught, ".1%", at_least=least))
    return figures


def _resampled(rr_ms: Floats, rate_hz: float) -> Floats:
    ends_s = np.cumsum(rr_ms) / 1000
    return np.interp(np.arange(ends_s[0], ends_s[-1], 1 / rate_hz), ends_s, rr_ms).round()

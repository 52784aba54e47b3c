"""Files that look like something else (`cases/cases.csv`), and intervals told from signals by their values alone."""

import csv
import re
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from benchmarks.figures import Figure
from norms.messages import UserError
from norms.sets import Origin
from norms.typed_table import parse_table
from screening.assess.loading import load_recording
from screening.formats import read_recording
from screening.formats.rows import read_rows
from screening.formats.series.lookalikes import is_unlike_a_heart
from screening.formats.series.series_kind import kind_of
from screening.formats.series.waves import is_pulse_wave
from screening.recording import Reading, Recording, Signal
from screening.support.arrays import Floats

# The causes that count as right, where the table says in words that a file is refused or asked about.
_CAUSES = {
    "ecg_adc_counts_with_hum.txt": "formats.needs_rate",
    "summary_by_day.csv": "formats.summary",
    "peak_samples_500hz.txt": "formats.samples_or_ms",
    "siemens_puls.log": "formats.needs_rate",
    "brainvision_header.vhdr": "formats.missing_companion",
    "eeg_electrodes_i1_i2.edf": "formats.no_data",
}
_RATES_HZ = {"ecg": (100, 125, 250, 500, 1000), "ppg": (25, 50, 64, 100, 250)}
_SNATCH_S = 10
_VERSIONS = 4  # of each real signal


def run(data: Path) -> list[Figure]:
    with (data / "cases" / "cases.csv").open(encoding="utf-8", newline="") as table:
        cases = list(csv.DictReader(table))
    wrong = [row["file"] for row in cases if not _is_right(data / "cases" / row["file"], row)]
    healthy = sorted((data / "healthy").glob("*.txt"))
    name = f"Misleading files with their right result, of {len(cases)}" + "".join(f"; not {file}" for file in wrong)
    return [
        Figure(name, len(cases) - len(wrong), "d", at_least=len(cases)),
        Figure(
            f"Real RR files read whole with no option, of {len(healthy)}",
            sum(map(_is_read_whole, healthy)),
            "d",
            at_least=len(healthy),
        ),
        _stretch_figure(healthy),
        *_signal_figures(data),
    ]


def _loaded(path: Path, options: str) -> Recording | UserError:
    try:
        return load_recording(path, Reading.model_validate(dict(re.findall(r"--(\w+) (\w+)", options))))
    except UserError as error:
        return error


def _is_right(path: Path, row: dict[str, str]) -> bool:
    right = row["right result"]
    if row["options"].startswith("norms"):
        scales = parse_table(read_rows(path), file=path.name, name="t", origin=Origin.model_construct()).windows[256]
        return [scale.cut for scale in scales.values()] == [float(cut) for cut in re.findall(r"\d[\d.]*", right)]
    found = _loaded(path, row["options"])
    if path.name in _CAUSES:
        if not isinstance(found, UserError) or found.message.key != _CAUSES[path.name]:
            return False
        if "list all" in right and right.split("--channel ")[1].split(":")[0] not in found.message.values["channels"]:
            return False
        if "with --" not in right:
            return True
        found = _loaded(path, right)
    if isinstance(found, UserError) or found.intervals is None:
        return False
    if flagged := re.match(r"(\d+) flagged", right):
        return found.intervals.rejected.sum() == int(flagged[1]) and not found.warnings
    stated = dict(re.findall(r"(n_intervals|mean_rr_ms) (\d+\.?\d*)", right))
    rr_ms = found.intervals.rr_ms
    close = abs(rr_ms.mean() - float(stated.get("mean_rr_ms", rr_ms.mean()))) < (0.2 if found.leads else 0.01)
    return len(rr_ms) == int(stated["n_intervals"]) and close and (found.source.optical or "optical" not in right)


def _is_read_whole(path: Path) -> bool:
    try:
        intervals = read_recording(path).intervals
    except UserError:
        return False
    return intervals is not None and intervals.rr_ms.tolist() == list(map(float, path.read_text("ascii").split()))


def _passes_for_intervals(values: Floats) -> bool:
    return kind_of(values) == "intervals" and not is_unlike_a_heart(values)


def _stretch_figure(files: list[Path]) -> Figure:
    thirds = [third for path in files for third in np.array_split(np.loadtxt(path), 3)]
    questioned = sum(not _passes_for_intervals(third) for third in thirds)
    return Figure(f"Thirds of those files whose values raise a question, of {len(thirds)}", questioned, "d", at_most=0)


def _real_signals(data: Path) -> list[Signal]:
    with (data / "seated" / "rates.csv").open(encoding="utf-8", newline="") as table:
        files = [(data / "seated" / row["file"], Reading(rate=float(row["rate_hz"]))) for row in csv.DictReader(table)]
    files += [(path, Reading()) for path in sorted([*data.glob("ecg_resp/*.edf"), *data.glob("mitdb/*.hea")])]
    files += [(path, Reading(signal="ppg")) for path in sorted(data.glob("ecg_ppg/bidmc*.csv"))]
    return [read_recording(path, reading).leads[0] for path, reading in files]


def _as_counts(signal: Signal, rate_hz: int, chance: np.random.Generator) -> Floats:
    """A minute of it from a cheap converter: counts near 512 or 2048, with noise and hum, either way up."""
    own_hz = round(signal.rate_hz)
    minute = np.nan_to_num(signal.samples[10 * own_hz : 72 * own_hz])
    wave = resample_poly(minute - minute.mean(), rate_hz, own_hz)[rate_hz:-rate_hz]
    wave *= chance.choice([1, -1]) / np.ptp(np.percentile(wave, [0.5, 99.5]))
    hum = chance.choice([0, 0.05, 0.15, 0.5] if signal.kind == "ecg" else [0, 0.03])
    wave += hum * np.sin(2 * np.pi * chance.choice([50.02, 59.97]) * np.arange(len(wave)) / rate_hz + 1)
    wave += chance.normal(0, chance.choice([0.002, 0.01, 0.02]), len(wave))
    return (chance.choice([512, 2048]) + 150 * wave).round()


def _signal_figures(data: Path) -> list[Figure]:
    chance, signals, figures = np.random.default_rng(0), _real_signals(data), []
    for kind, least in (("ecg", 0.95), ("ppg", 0.85)):
        rates = [
            (one, int(rate))
            for one in signals
            if one.kind == kind
            for rate in chance.choice(_RATES_HZ[kind], _VERSIONS)
        ]
        made = [(_as_counts(signal, rate_hz, chance), rate_hz) for signal, rate_hz in rates]
        caught = np.mean([not _passes_for_intervals(counts) for counts, _ in made])
        told = np.mean([is_pulse_wave(counts, rate_hz) == (kind == "ppg") for counts, rate_hz in made])
        name = f"Real {kind.upper()} as a bare column of counts, of {len(made)}"
        figures.append(Figure(f"{name}: not taken for intervals", float(caught), ".1%", at_least=least))
        snatches = np.mean([not _passes_for_intervals(counts[: _SNATCH_S * rate_hz]) for counts, rate_hz in made])
        figures.append(Figure(f"{name}: its first {_SNATCH_S} s not taken for intervals", float(snatches), ".1%"))
        figures.append(Figure(f"{name}: known by its shape, given the rate", float(told), ".1%", at_least=0.9))
    return figures

"""Whether healthy people get a class, how often it is firm, and whether a firm one repeats."""

import csv
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure
from benchmarks.validation.stretches import HALVES, healthy_results
from norms.percentiles import straighten
from norms.states import Factor
from norms.storage import builtin_norms
from screening.assess.certainty import STANDARD_ERRORS
from screening.assess.loading import load_recording
from screening.assess.stage import assess_stage
from screening.recording import Reading
from screening.results import StageResult

WIDEST_SEATED = ("p1_02", "p1_08", "p2_16")
ERROR_BOUNDS = (0.7, 1.15)  # of the error in use, which had better be too large than too small

People = list[list[StageResult]]


def run(data: Path) -> list[Figure]:
    tuning, other = (healthy_results(data, half) for half in HALVES)
    measures = (
        ("First stretch: no class", _refused, None, 0.02),
        ("First stretch: firm, of the classes", _firm, 0.5, None),
        ("A firm class repeats in a neighbouring stretch", _repeats, 0.9, None),
    )
    figures = [Figure("People under 45", len(other), ".0f", beside={"tuning half": len(tuning)})]
    figures += [
        Figure(name, measure(other), ".1%", least, most, {"tuning half": measure(tuning)})
        for name, measure, least, most in measures
    ]
    figures.append(Figure("First stretch: no class, both halves", _refused(tuning + other), ".1%", at_most=0.02))
    for factor, used in STANDARD_ERRORS.items():
        bounds = (used * ERROR_BOUNDS[0], used * ERROR_BOUNDS[1])
        beside = {"tuning half": _standard_error(tuning, factor), "in use": used}
        figures.append(Figure(f"Standard error of {factor}", _standard_error(other, factor), ".3f", *bounds, beside))
    return [*figures, *_seated(data)]


def _refused(people: People) -> float:
    return float(np.mean([own[0].state is None for own in people]))


def _firm(people: People) -> float:
    return float(np.mean([own[0].firm for own in people if own[0].state]))


def _repeats(people: People) -> float:
    """A neighbour with no class is a miss."""
    pairs = [
        pair for own in people for earlier, later in pairwise(own) for pair in ((earlier, later), (later, earlier))
    ]
    return float(np.mean([one.state == other.state for one, other in pairs if one.firm]))


def _standard_error(people: People, factor: Factor) -> float:
    """Of one stretch, from the differences between neighbours without the settling that all share."""
    pairs = [pair for own in people for pair in pairwise(own) if all(result.state for result in pair)]
    values = straighten(factor, np.array([[result.indices[factor] for result in pair] for pair in pairs]))
    return float(np.diff(values).std(ddof=1) / np.sqrt(2))


def _seated(data: Path) -> list[Figure]:
    with (data / "seated" / "rates.csv").open(encoding="utf-8", newline="") as file:
        rates = {row["file"]: float(row["rate_hz"]) for row in csv.DictReader(file)}
    results = {
        name: assess_stage(load_recording(data / "seated" / name, Reading(rate=rate)), builtin_norms())
        for name, rate in rates.items()
    }
    widest = sum(results[f"{session}_ecg.csv"].state is not None for session in WIDEST_SEATED)
    pairs = [(results[name.replace("ppg", "ecg")], pulse) for name, pulse in results.items() if "ppg" in name]
    differing = sum(bool(pulse.firm) and pulse.state != ecg.state for ecg, pulse in pairs)
    return [
        Figure("Seated sessions of the widest sinus arrhythmia with a class, of 3", widest, ".0f", at_least=3),
        Figure(f"Seated sessions whose PPG is firm and unlike the ECG, of {len(pairs)}", differing, ".0f", at_most=0),
    ]

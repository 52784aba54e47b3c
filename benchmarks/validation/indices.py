"""The indices against a separate plain implementation, the runs test on noise, and the built-in norms."""

import csv
from pathlib import Path

import numpy as np

import fscreen
from benchmarks.figures import Figure
from reports.pdf.person import person_report
from reports.wording import LANGUAGES
from screening.assess.measurement import measure
from screening.beats.cleaning import clean_beats
from screening.hrv.indices import PAPER_INDICES
from screening.recording import Intervals
from screening.support.arrays import Floats
from tools import builtin_norms

STEPS_MS = (1, 2, 4, 7.8125)


def run(data: Path) -> list[Figure]:
    return [*_against_expected(data), *_runs_test(), _rebuilt_norms(data), _posture(data)]


def _against_expected(data: Path) -> list[Figure]:
    errors, agreed = [], []
    for row in csv.DictReader((data / "expected" / "indices.csv").read_text(encoding="utf-8").splitlines()):
        result = fscreen.analyze(data / row["file"], settings=fscreen.Settings(window=int(row["window"]), clean=False))
        found = result.indices | {"windows": result.quality.windows if result.quality else None}
        for key in (*PAPER_INDICES, "windows"):
            expected, value = float(row[key]), found.get(key)
            # An absolute 0.001 counts as 0.3 %.
            errors.append(np.inf if value is None else abs(value - expected) / max(abs(expected), 0.001 / 0.003))
        if row["state"]:
            agreed.append(result.state == row["state"])
    return [
        Figure(f"Largest difference from {len(errors)} reference values", max(errors), ".3%", at_most=0.003),
        Figure(f"Classes that agree, of {len(agreed)}", float(np.mean(agreed)), ".0%", at_least=1),
    ]


def _runs_test() -> list[Figure]:
    random, figures = np.random.default_rng(0), []
    for step in STEPS_MS:
        steady = _rejected(random.normal(800, 20, 100_000), step)
        tripled = np.mean([_rejected(random.normal(800, np.repeat([20, 60], 128)), step) for _ in range(500)])
        figures += [
            Figure(f"Runs test rejects white noise, step {step} ms", steady, ".1%", at_least=0.02, at_most=0.08),
            Figure(f"Runs test rejects a tripled SD, step {step} ms", float(tripled), ".1%", at_least=0.9),
        ]
    return figures


def _rejected(rr_ms: Floats, step: float) -> float:
    measured = measure(clean_beats(Intervals.of(np.round(rr_ms / step) * step), automatic=False), 256)
    return 1 - float(measured.stationary.mean()) if measured else np.nan


def _rebuilt_norms(data: Path) -> Figure:
    shipped, rebuilt = fscreen.load_norms(), builtin_norms.build(builtin_norms.files_of_the_group(data / "healthy"))
    drift = max(
        abs(rebuilt.windows[length][factor].cut / scale.cut - 1)
        for length, scales in shipped.windows.items()
        for factor, scale in scales.items()
    )
    return Figure("Largest change of a built-in cut when the set is rebuilt", drift, ".1%", at_most=0.01)


def _posture(data: Path) -> Figure:
    """Lying, tilted and standing stand in for three short stages."""
    classed = []
    for supine in sorted((data / "posture").glob("*_supine.txt")):
        files = (supine.with_name(supine.name.replace("supine", posture)) for posture in ("supine", "tilt", "stand"))
        screening = fscreen.screen(*files)
        printed = all(person_report(screening, lang).startswith(b"%PDF") for lang in LANGUAGES)
        classed += [printed and result.state is not None for result in screening.stages.values()]
    return Figure(f"Posture stages with a class and a report, of {len(classed)}", float(np.mean(classed)), ".0%", 1)

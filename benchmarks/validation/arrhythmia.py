"""From MIT-BIH's raw ECG to a class or a refusal, against the cardiologists' labels of beats and rhythms.

The thresholds were set on every second record, but faults seen in the others were mended too, so neither is held out.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure
from benchmarks.validation.ectopy import NORMAL, Labels, read_labels
from benchmarks.validation.stretches import assess
from norms.storage import builtin_norms
from screening.assess.loading import load_recording
from screening.assess.stage import assess_stage, stage_intervals
from screening.beats.cleaning import clean_beats
from screening.protocol import STAGE_SECONDS
from screening.recording import Reading, Recording
from screening.results import StageResult
from screening.support.arrays import Flags

VENTRICULAR, PACED = list("VE"), list("/f")
SAME_BEAT_S = 0.15
MANY, FEW = 0.12, 0.02  # shares of non-sinus beats
NOT_SINUS_RHYTHMS = ("AFIB", "AFL", "BII", "P")
STRETCHES = 3


@dataclass(frozen=True, eq=False)
class _Stretch:
    name: str
    result: StageResult
    labels: Labels
    flagged: Flags  # per labelled beat: whether the interval that it ends was kept from the indices
    by_shape: Flags

    @property
    def not_sinus(self) -> float:
        return float(np.mean(~np.isin(self.labels.beat, NORMAL) | np.isin(self.labels.rhythm, NOT_SINUS_RHYTHMS)))

    @property
    def must_be_refused(self) -> bool:
        return self.not_sinus > MANY or bool(np.isin(self.labels.beat, PACED).any())

    @property
    def firm_and_wrong(self) -> bool:
        if not self.result.firm:
            return False
        normal = np.isin(self.labels.beat, NORMAL)
        truth = assess(self.labels.rr_ms[normal & np.roll(normal, 1)], clean=False).state
        return truth is not None and truth != self.result.state


def run(data: Path) -> list[Figure]:
    records = [_stretches(path) for path in sorted((data / "mitdb").glob("*.hea"))]
    halves = {"tuning half": records[1::2], "other half": records[::2]}

    def figure(title: str, measure: Callable[[list[_Stretch]], float], spec: str, **bounds: float) -> Figure:
        beside = {name: measure([one for own in half for one in own]) for name, half in halves.items()}
        value = measure([one for own in records for one in own])
        return Figure(f"Raw ECG: {title}", value, spec, bounds.get("at_least"), bounds.get("at_most"), beside)

    healthy = [_flagged_share(recording) for recording in _healthy(data)]
    return [
        figure(
            "paced, fibrillating or over 12 % non-sinus stretches given a class", _wrongly_classed, ".0f", at_most=0
        ),
        figure("stretches with under 2 % non-sinus beats given a class", _rightly_classed, ".1%", at_least=0.95),
        figure("firm classes unlike that of the labelled normal beats", _firm_and_wrong, ".0f", at_most=0),
        figure("paced stretches refused as paced", _refused_as_paced, ".0%", at_least=1),
        figure("ventricular beats flagged", lambda some: _share(some, VENTRICULAR), ".1%", at_least=0.9),
        figure("ventricular beats flagged by shape", lambda some: _share(some, VENTRICULAR, shape=True), ".1%"),
        figure("normal beats flagged by shape", lambda some: _share(some, NORMAL, shape=True), ".2%", at_most=0.005),
        figure("normal beats amid sinus rhythm flagged at all", _normal_flagged, ".2%", at_most=0.005),
        Figure(f"{len(healthy)} healthy ECGs: largest share flagged by shape", max(healthy), ".2%", at_most=0.002),
    ]


def _stretches(path: Path) -> list[_Stretch]:
    recording, labels = load_recording(path), read_labels(path)
    stretches = []
    for from_s in range(0, STRETCHES * STAGE_SECONDS, STAGE_SECONDS):
        to_s = from_s + STAGE_SECONDS
        own = labels[(labels.time_s > from_s) & (labels.time_s <= to_s)]
        cleaned = clean_beats(stage_intervals(recording, from_s, to_s))
        ends_s = cleaned.original.end_s
        nearest = np.searchsorted((ends_s[1:] + ends_s[:-1]) / 2, own.time_s)
        found = np.abs(ends_s[nearest] - own.time_s) < SAME_BEAT_S
        morphology = cleaned.original.morphology
        assert morphology is not None
        result = assess_stage(recording, builtin_norms(), from_s=from_s, to_s=to_s)
        flagged, by_shape = found & (cleaned.labels != "normal")[nearest], found & morphology.ventricular[nearest]
        stretches.append(_Stretch(f"{path.stem} from {from_s} s", result, own, flagged, by_shape))
    return stretches


def _wrongly_classed(stretches: list[_Stretch]) -> float:
    return sum(one.result.state is not None for one in stretches if one.must_be_refused)


def _rightly_classed(stretches: list[_Stretch]) -> float:
    sinus = [one for one in stretches if one.not_sinus < FEW and not one.must_be_refused]
    return float(np.mean([one.result.state is not None for one in sinus]))


def _firm_and_wrong(stretches: list[_Stretch]) -> float:
    return sum(one.firm_and_wrong for one in stretches)


def _refused_as_paced(stretches: list[_Stretch]) -> float:
    reasons = [one.result.reason for one in stretches if np.isin(one.labels.beat, PACED).any()]
    return float(np.mean([reason is not None and reason.key == "detection.paced" for reason in reasons]))


def _share(stretches: list[_Stretch], symbols: list[str], *, shape: bool = False) -> float:
    flags = [(one.by_shape if shape else one.flagged)[np.isin(one.labels.beat, symbols)] for one in stretches]
    return float(np.concatenate(flags).mean())


def _normal_flagged(stretches: list[_Stretch]) -> float:
    """The pause after an ectopic beat is rightly flagged, and so is fibrillation, whose beats are labelled normal."""
    flags = []
    for one in stretches:
        normal = np.isin(one.labels.beat, NORMAL) & (one.labels.rhythm == "N")
        flags.append(one.flagged[normal & np.roll(normal, 1) & np.roll(normal, -1)])
    return float(np.concatenate(flags).mean())


def _healthy(data: Path) -> list[Recording]:
    lines = (data / "seated" / "rates.csv").read_text(encoding="utf-8").split()[1:]
    rates = {name: float(rate) for name, rate in (line.split(",") for line in lines) if "ecg" in name}
    seated = [load_recording(data / "seated" / name, Reading(rate=rate, signal="ecg")) for name, rate in rates.items()]
    return [*map(load_recording, sorted((data / "ecg_resp").glob("*.edf"))), *seated]


def _flagged_share(recording: Recording) -> float:
    morphology = stage_intervals(recording, None, None).morphology
    assert morphology is not None
    return float(np.mean(morphology.ventricular | morphology.pacemaker))

"""A stage's corrected intervals, for other programs."""

from pathlib import Path
from typing import Any

import numpy as np

from norms.messages import UsageError, UserError
from reports.tables import csv_bytes
from screening.results import StageResult, Tachogram

SERIES_COLUMNS = ("time_s", "nn_ms", "corrected", "after_gap")
ENDINGS = (".csv", ".txt")
_SIMULATED = "# Simulated by fscreen\n"
_ROUNDING_S = 0.002  # a result keeps its times to the millisecond


def series_columns(tachogram: Tachogram) -> dict[str, list[Any]]:
    """`time_s` is that of the beat which ends the interval."""
    end_s = np.array(tachogram.end_s)
    middle_s = end_s - np.array(tachogram.nn_ms) / 2000
    corrected = np.zeros(len(end_s), dtype=bool)
    for fault in tachogram.faults:
        if fault.label not in ("gap", "partial"):
            corrected[slice(*np.searchsorted(end_s, _span(fault.end_s, fault.rr_ms)))] = True
    resumed = np.searchsorted(middle_s, [end for _, end in tachogram.gaps])
    after_gap = np.isin(np.arange(len(end_s)), resumed[resumed > 0])
    columns = (tachogram.end_s, tachogram.nn_ms, corrected.tolist(), after_gap.tolist())
    return dict(zip(SERIES_COLUMNS, columns, strict=True))


def series_bytes(result: StageResult, ending: str) -> bytes:
    """A table with times and marks, or bare milliseconds a line, which cannot show a gap."""
    if not (result.tachogram and result.tachogram.nn_ms):
        raise UserError(result.reason or "context.no_series")
    if ending == ".txt":
        content = "".join(f"{nn_ms:g}\n" for nn_ms in result.tachogram.nn_ms).encode()
    else:
        rows = zip(*series_columns(result.tachogram).values(), strict=True)
        marked = [[time_s, nn_ms, int(corrected), int(after_gap)] for time_s, nn_ms, corrected, after_gap in rows]
        content = csv_bytes([SERIES_COLUMNS, *marked], lang=None)
    return _SIMULATED.encode() + content if result.source and result.source.simulated else content


def gap_count(result: StageResult) -> int:
    """Of the gaps that lie between two intervals."""
    return sum(series_columns(result.tachogram)["after_gap"]) if result.tachogram else 0


def series_ending(file: Path) -> str:
    if (ending := file.suffix.lower()) not in ENDINGS:
        raise UsageError("context.bad_series_ending", file=file)
    return ending


def _span(end_s: float, rr_ms: float) -> tuple[float, float]:
    """The times at which a beat ends an interval that took this one's place."""
    return end_s - rr_ms / 1000 + _ROUNDING_S, end_s + _ROUNDING_S

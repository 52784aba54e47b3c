"""False detections that repeat as faithfully as a heartbeat: clicks, and the steps of a converter.

The rules are ours. Their thresholds were set on simulated dead channels, which would else be given intervals.
"""

import numpy as np

from screening.beats.detection.prepared_signal import Trace, around
from screening.beats.detection.templates import Match
from screening.support.arrays import Floats

REACH_S = 0.2
TYPICAL_QUANTILE = 0.75  # of correlation with the template
MOST_AVERAGED = 24  # bounds the work
STEP_S = 0.025
STEP_SHARE = 0.75  # of the event's height, gained within STEP_S and kept
QRS_BAND_HZ = (7, 20)
ABOVE_QRS_HZ = (30, 45)
CLICK_FLATNESS = 0.6  # the power above the QRS band, over that within it
UNEVEN = 0.15  # the change from one interval to the next


def are_false_detections(trace: Trace, found: Match) -> bool:
    """Whether the events found, seen unfiltered, are no heart's."""
    typical = found.places[found.correlation >= np.quantile(found.correlation, TYPICAL_QUANTILE)]
    typical = typical[:: max(1, len(typical) // MOST_AVERAGED)]
    rows = around(trace.samples, np.rint(typical).astype(np.intp), trace.count(REACH_S))
    event = np.median(rows - rows.mean(axis=1, keepdims=True), axis=0)
    # A pacemaker's spike is a click too, but keeps time.
    return _is_step(event, trace.count(STEP_S)) or (_is_click(event, trace.rate_hz) and _is_uneven(found.places))


def _is_step(event: Floats, span: int) -> bool:
    """A step is sudden, unlike a pulse, and stays, unlike a QRS complex."""
    sudden = np.abs(event[span:] - event[:-span]).max()
    before, after = np.array_split(event, 2)
    return bool(min(sudden, abs(np.median(after) - np.median(before))) > STEP_SHARE * np.ptp(event))


def _is_click(event: Floats, rate_hz: float) -> bool:
    """A click has as much power at any frequency; a QRS complex has little above 30 Hz."""
    power = np.abs(np.fft.rfft(event * np.hanning(len(event)))) ** 2
    hertz = np.fft.rfftfreq(len(event), 1 / rate_hz)
    within, above = (power[(hertz > low) & (hertz < high)].mean() for low, high in (QRS_BAND_HZ, ABOVE_QRS_HZ))
    return bool(above > CLICK_FLATNESS * within)


def _is_uneven(places: Floats) -> bool:
    steps = np.diff(places)
    return len(steps) < 2 or bool(np.median(np.abs(np.diff(steps))) > UNEVEN * np.median(steps))

"""XDF, EDF and FIT as recorders write them, which is not always as the standards say."""

import numpy as np
import pytest

from tests.screening.formats import samples
from tests.screening.formats.samples import ENDS, RR, ecg, xdf

ECG, TIMES, PAIRS = ecg(250), np.arange(5000) / 250, np.column_stack([60000 // RR, RR])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "kind", "rate"), [("a", "ECG", 0), ("RawECG", "Misc", 250), ("RawECG", "", 0), ("ECG", "EEG", 250)]
)
def test_an_xdf_ecg_is_found_by_its_type_or_its_name(read, name, kind, rate):
    (lead,) = read(xdf(("b", "Misc", 250, TIMES, ECG * 0), (name, kind, rate, TIMES, ECG))).leads
    assert (lead.rate_hz, lead.samples.tolist()) == (250, ECG.tolist())


@pytest.mark.parametrize(
    ("name", "kind", "rate", "values"),
    [("RRinterval", "Markers", 0, RR), ("RRinterval", "", 1, RR), ("a", "HR", 0, PAIRS), ("a", "RR", 0, PAIRS)],
)
def test_xdf_intervals_are_found_by_their_name_or_beside_the_heart_rate(read, name, kind, rate, values):
    intervals = read(xdf(("HeartRate", "Markers", 0, ENDS, 60000 // RR), (name, kind, rate, ENDS, values))).intervals
    assert (intervals.rr_ms.tolist(), intervals.after_gap.any()) == (RR.tolist(), False)


def test_an_xdf_stream_that_nothing_names_is_asked_about(read, refusal):
    content = xdf(("strap", "Misc", 0, ENDS, RR))
    assert refusal(content).key == "formats.unsure"
    assert read(content, channel="strap").intervals.rr_ms.tolist() == RR.tolist()


def test_an_xdf_stream_that_repeats_the_last_interval_is_refused(refusal):
    ticks = np.arange(1, 340)
    assert refusal(xdf(("a", "RR", 1, ticks, RR[np.searchsorted(ENDS, ticks)]))).key == "formats.resampled"


def nul_padded(content):
    end = int(content[184:192])
    return content[:end].replace(b"  ", b"\0\0") + content[end:]


def with_commas(content):
    end = int(content[184:192])
    return content[:244] + b"1,0     " + content[252:end].replace(b".", b",") + content[end:]


@pytest.mark.slow
@pytest.mark.parametrize(
    "spoil",
    [
        nul_padded,
        with_commas,
        lambda content: content + b"trailer" * 500,
        lambda content: content + bytes((len(content) - int(content[184:192])) // 20),
        lambda content: content[:236] + b"3       " + content[244:],
    ],
    ids=["NULs", "commas", "a trailer", "a record of padding", "a count that was never updated"],
)
def test_an_edf_that_bends_the_standard_gives_the_same_samples(read, spoil):
    (lead,), (sound,) = read(spoil(samples.edf())).leads, read(samples.edf()).leads
    assert (lead.name, lead.rate_hz, lead.samples.tolist()) == ("ECG0", 250, sound.samples.tolist())


@pytest.mark.parametrize("every_s", [1, 5])
@pytest.mark.parametrize("lost", [0, 20])
def test_a_fit_dropout_with_the_timer_running_is_a_gap(read, every_s, lost):
    sent = [(ENDS[first + 1], RR[first : first + 2]) for first in range(0, 400, 2) if not 200 <= first < 200 + lost]
    records = [(second, second) for second in range(0, 355, every_s)]
    intervals = read(
        samples.fit((0, 0), *(part for _, part in sorted(sent + records, key=lambda one: one[0])))
    ).intervals
    assert np.flatnonzero(intervals.after_gap).tolist() == [200] * bool(lost)
    assert intervals.end_s[-1] == pytest.approx(ENDS[-1], abs=1.5)

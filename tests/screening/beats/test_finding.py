import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from norms.messages import UserError
from reports.wording import LANGUAGES, render
from screening.beats.finding import find_beats
from screening.recording import Signal
from screening.simulation.signals import simulate_ecg, simulate_ppg
from tests.screening.beats.detection.hearts import beat_times, overwritten, recording_of, white, with_samples

TIMES = beat_times()
ECG = simulate_ecg(TIMES, rate_hz=250)
PPG = simulate_ppg(TIMES, rate_hz=64)
CLOCK = np.arange(120 * 250) / 250
NOISE = white(len(CLOCK))
DEAD = {
    "white noise": NOISE,
    "drift": NOISE.cumsum(),
    "bursts": NOISE * np.exp(2 * np.sin(1.3 * CLOCK)),
    "50 Hz": np.sin(2 * np.pi * 50 * CLOCK),
    "60 Hz and noise": np.sin(2 * np.pi * 60.02 * CLOCK) + 0.05 * NOISE,
    "clicks": 0.01 * NOISE + (np.abs(white(len(CLOCK), 1)) > 2.9) * np.sign(NOISE),
    "a flickering last bit": np.round(0.17 * NOISE),
    "a converter's steps": np.round(20 * np.sin(0.1 * CLOCK)),
    "breathing": np.sin(1.5 * CLOCK) + 0.01 * NOISE,
    "flat": 0 * CLOCK,
    "missing": np.nan * CLOCK,
}


def refusal(*leads):
    with pytest.raises(UserError) as caught:
        find_beats(recording_of(*leads))
    assert all(render(caught.value.message, lang).startswith("лёжа.edf: ") for lang in LANGUAGES)
    return caught.value.message.key


@pytest.mark.slow
def test_a_recording_of_intervals_is_returned_as_it_is_without_scipy():
    script = (
        "import sys; from screening.beats.finding import find_beats; from screening.recording import *;"
        "given = Recording(Source(file='a', format='rr'), Intervals.of([800]));"
        "assert find_beats(given) is given and 'scipy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[3])


def test_the_source_says_how_the_lead_was_taken_and_times_are_on_the_recordings_clock():
    lead = replace(ECG, name="ЭКГ", samples=-ECG.samples, start_s=100.0)
    found = find_beats(recording_of(lead))
    source = found.source
    assert (source.channel, source.rate_hz, source.unit) == ("ЭКГ", 250, "mV")
    assert (source.inverted, source.optical, found.leads, found.warnings) == (True, False, (lead,), ())
    np.testing.assert_allclose(found.intervals.end_s, TIMES[1:] + 100, rtol=0, atol=0.002)


def test_the_clearest_lead_is_chosen_and_the_first_of_equals():
    dead = replace(ECG, name="I", samples=NOISE)
    noisy = replace(simulate_ecg(TIMES, rate_hz=250, noise=0.2), name="II")
    broken = replace(overwritten(ECG, 10, 30, np.zeros), name="III")
    slow = replace(simulate_ecg(TIMES, rate_hz=50), name="aVR")
    leads = (slow, dead, noisy, broken, replace(ECG, name="V1"), replace(ECG, name="V2"))
    assert find_beats(recording_of(*leads)).source.channel == "V1"


def test_the_pulse_wave_is_used_only_when_no_ecg_has_a_heartbeat():
    assert not find_beats(recording_of(PPG, ECG)).source.optical
    assert find_beats(recording_of(with_samples(ECG, NOISE), PPG)).source.optical


def test_lost_time_is_reported():
    (warning,) = find_beats(recording_of(overwritten(ECG, 20, 40, np.zeros))).warnings
    assert warning.key == "detection.noisy"
    assert 20 <= warning.values["seconds"] <= 24


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["ecg", "ppg"])
@pytest.mark.parametrize("content", DEAD)
def test_a_channel_with_no_heartbeat_is_refused(kind, content):
    assert refusal(Signal("ECG", kind, DEAD[content], 250)) == "detection.no_heartbeat"


@pytest.mark.parametrize("rate_hz", [0, 50, 1e6, np.nan])
def test_a_rate_out_of_range_is_refused(rate_hz):
    assert refusal(replace(ECG, rate_hz=rate_hz)) == "detection.rate"


@pytest.mark.parametrize("length", [0, 1000])
def test_a_few_seconds_are_refused_as_too_short(length):
    assert refusal(with_samples(ECG, ECG.samples[:length])) == "detection.too_short"


def test_a_recording_with_no_lead_is_refused():
    assert refusal() == "detection.no_lead"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_a_damaged_signal_gives_ordered_finite_intervals_or_a_refusal(seed):
    random = np.random.default_rng(seed)
    lead = (ECG, PPG)[seed % 2]
    lead = with_samples(lead, lead.samples[: int(lead.rate_hz * random.uniform(5, 60))])
    fills = (np.zeros, white, lambda n: np.nan, lambda n: 1e6 * white(n), lambda n: white(n).cumsum())
    for from_s in random.uniform(0, lead.end_s, random.integers(1, 12)):
        lead = overwritten(lead, from_s, from_s + random.exponential(2), fills[random.integers(len(fills))])
    try:
        intervals = find_beats(recording_of(lead)).intervals
    except UserError as error:
        assert error.message.key == "detection.no_heartbeat"
    else:
        assert ((intervals.rr_ms > 0) & (intervals.rr_ms <= 3000)).all()
        assert (np.diff(intervals.end_s) > 0).all()

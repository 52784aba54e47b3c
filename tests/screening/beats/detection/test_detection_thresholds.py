"""A case on each side of the thresholds that tell a beat from a wave, an artefact or noise."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from screening.beats import finding
from screening.beats.detection import Beats, detect_beats, ecg, false_detections, peaks, piecewise_search, ppg
from screening.beats.detection.complexes import Complexes
from screening.beats.detection.prepared_signal import Trace
from screening.beats.detection.quality import readable
from screening.beats.detection.templates import Match, build_template, recurrence
from screening.recording import Signal
from screening.simulation.signals import Wave, simulate_ecg, simulate_ppg
from tests.screening.beats.detection.hearts import on_each_side, overwritten, recording_of, white

RATE_HZ = 200
USUAL = {"height": 1.0, "correlation": 1.0, "gain": 1.0, "recurrence": 1.0, "noise": 0.0}
ATYPICAL = {"correlation": 0.5, "recurrence": 0.0}
TIMES = np.arange(1.0, 21)
ECG, PPG = simulate_ecg(TIMES, rate_hz=250), simulate_ppg(TIMES, rate_hz=250)


def trace_of(samples):
    return Trace.of(Signal("ECG", "ecg", samples, RATE_HZ))


def peaks_at(times_s, heights):
    return peaks.Peaks(np.rint(RATE_HZ * times_s).astype(int), times_s, heights, heights)


def is_beat(delay_s, *, slot_s=2.0, energy=(), **own):
    """Whether a peak so long after a beat is taken for one. The next beat comes `slot_s` after that beat."""

    times = np.r_[np.arange(-11, 1), delay_s, slot_s + np.arange(12)] + 30
    of = {key: np.r_[[usual] * 12, own.get(key, usual), [usual] * 12] for key, usual in USUAL.items()}
    curve = np.zeros(60 * RATE_HZ // 2)
    for after_s, level in energy:
        curve[np.rint(RATE_HZ / 2 * (times + after_s)).astype(int)] = level
    found = Match(RATE_HZ * times, of["correlation"], of["gain"])
    rows = (peaks_at(times, of["height"]), found, of["recurrence"], of["noise"])
    return ecg._are_beats(Complexes(trace_of(white(9)), curve, curve, curve, *rows))[12]


def is_ectopic(delay_s=0.6, **own):
    """A peak of another shape that recurs, between two beats of a steady rhythm."""
    return is_beat(delay_s, slot_s=1, **{"correlation": 0.5} | own)


def is_found_in_a_pause(delay_s=1.0, height=0.17, **more):
    return is_beat(delay_s, height=height, **ATYPICAL, **more)


def keeps_a_quick_run(step_s, *, height=1.0, atypical=0):
    times = step_s * np.arange(41)
    usual = ~np.isin(np.arange(41), 21 + np.arange(atypical))
    return ecg._in_tachycardia(SimpleNamespace(usual=usual, peaks=peaks_at(times, np.full(41, height))))[20]


@on_each_side(
    {
        "on a quiet line, by height": (lambda x: is_ectopic(height=x), 0.2, 0.16),
        "on a noisy line, by height": (lambda x: is_ectopic(height=x, noise=0.09), 0.35, 0.28),
        "on a very noisy line, by height": (
            lambda x: is_beat(0.6, slot_s=1.3, height=x, noise=1, **ATYPICAL),
            0.55,
            0.45,
        ),
        "a small beat, by correlation": (lambda x: is_ectopic(height=0.17, correlation=x), 0.92, 0.88),
        "a small beat, by least gain": (lambda x: is_ectopic(height=0.17, correlation=1, gain=x), 0.45, 0.35),
        "a small beat, by most gain": (lambda x: is_ectopic(height=0.17, correlation=1, gain=x), 2.3, 2.7),
        "between two beats, by recurrence": (lambda x: is_ectopic(recurrence=x), 0.94, 0.9),
        "between two beats, by noise": (lambda x: is_ectopic(noise=x), 0.08, 0.12),
        "a lone shape, by the interval that it splits": (lambda x: is_beat(0.6, slot_s=x, **ATYPICAL), 1.3, 1.1),
        "past the refractory time": (is_ectopic, 0.29, 0.25),
        "a tall peak ousts a beat, by correlation": (lambda x: is_ectopic(0.22, height=3, correlation=x), 0.89, 0.75),
        "no T wave, by delay": (lambda x: is_ectopic(x, height=0.5), 0.41, 0.35),
        "no T wave, by height": (lambda x: is_ectopic(0.33, height=x), 0.75, 0.65),
        "no P wave, by its lead": (lambda x: is_ectopic(1 - x, height=0.5), 0.32, 0.28),
        "no late T wave, by delay": (lambda x: is_ectopic(x, height=0.4, energy=[(x, 0.4)]), 0.6, 0.5),
        "no late T wave, by height": (lambda x: is_ectopic(0.5, height=x, energy=[(0.5, 0.2)]), 0.45, 0.35),
        "in a pause, by height": (lambda x: is_found_in_a_pause(height=x), 0.17, 0.13),
        "in a pause, by its length": (lambda x: is_found_in_a_pause(x / 2, slot_s=x), 1.5, 1.3),
        "a tachycardia, by interval": (keeps_a_quick_run, 0.25, 0.45),
        "a tachycardia, by atypical beats": (lambda x: keeps_a_quick_run(0.24, atypical=x), 1, 3),
    }
)
def test_a_peak_is_a_beat_on_one_side_of_a_threshold(outcome, value, holds):
    assert outcome(value) == holds


def are_noisy(places, *, shift_s=0.3, swing=3.0, curvature=0.5, known=True, **own):
    """The beats at these places, of 61 a second apart, are atypical, mistimed and on a disturbed line."""
    chosen = np.isin(np.arange(61), places)
    own = ATYPICAL | {"noise": 0.2} | own
    of = {key: np.where(chosen, own.get(key, usual), usual) for key, usual in USUAL.items()}
    complexes = SimpleNamespace(
        peaks=peaks_at(np.arange(61) + shift_s * chosen, of["height"]),
        found=SimpleNamespace(correlation=of["correlation"]),
        recurrence=of["recurrence"],
        noise_levels=of["noise"],
        baseline_swing=np.where(chosen, swing, 1),
        curvature_correlation=lambda flags: np.full(flags.sum(), curvature),
    )
    return ecg._are_noisy(complexes, ~chosen | known)


def is_gap(places=range(0, 61, 3), **more):
    return are_noisy(places, **more)[30]


def run_of(count):
    return 30 - count // 2 + np.arange(count)


def keeps_run(count):
    beats = Beats(TIMES[:count], np.arange(count) > 0, np.ones(count))
    return len(readable(beats, noisy=np.zeros(count, dtype=bool), sure=np.ones(count, dtype=bool))) > 0


def is_unbroken(from_s, seconds, value):
    return not detect_beats(overwritten(ECG, from_s, from_s + seconds, lambda _: value)).intervals.after_gap.any()


@on_each_side(
    {
        "by correlation": (lambda x: is_gap(correlation=x), 0.93, 0.97),
        "by recurrence": (lambda x: is_gap(recurrence=x), 0.97, 0.99),
        "by curvature": (lambda x: is_gap(curvature=x), 0.91, 0.95),
        "by mistiming": (lambda x: is_gap(shift_s=x), 0.2, 0.1),
        "by the baseline's swing": (lambda x: is_gap(swing=x), 2, 1.6),
        "by doubtful beats nearby": (lambda x: is_gap(30 + 3 * (np.arange(x) - x // 2)), 5, 3),
        "by the spacing of doubtful beats": (lambda x: is_gap(30 + x * np.arange(-10, 11)), 4, 6),
        "a sound beat, by its distance from a doubtful one": (lambda x: are_noisy(range(0, 61, 4))[32 + x], 1, 2),
        "on an even line, by atypical beats": (
            lambda x: is_gap(np.flatnonzero(np.arange(61) % 5 < x), swing=1, shift_s=0.45),
            3,
            2,
        ),
        "by noise alone": (lambda x: is_gap(run_of(3), correlation=1, noise=x), 0.45, 0.35),
        "by the length of the noise": (lambda x: is_gap(run_of(x), correlation=1, noise=1), 3, 2),
        "by unknown shapes in a row": (lambda x: is_gap(run_of(x), noise=0, known=False), 15, 9),
        "by a spike's height": (lambda x: is_gap([30], known=False, height=x), 5.5, 4.5),
        "by a run's beats": (lambda x: not keeps_run(x), 3, 4),
        "by missing seconds": (lambda x: not is_unbroken(10.5, x, np.nan), 0.028, 0.016),
        "by missing samples near a beat": (
            lambda x: len(detect_beats(overwritten(ECG, 10 + x, 10.5, lambda _: np.nan))) < 20,
            0.04,
            0.09,
        ),
        "by flat seconds": (lambda x: not is_unbroken(10.1, x, 0.0), 1.7, 1.2),
        "by seconds with no beat": (lambda x: not trace_of(white(2000)).is_joined(np.array([1, 1 + x]))[1], 3.2, 2.8),
    }
)
def test_an_ecg_has_a_gap_on_one_side_of_a_threshold(outcome, value, holds):
    assert outcome(value) == holds


def is_pulse(delay_s, height, slot_s=1.0):
    times = np.r_[np.arange(-11, 1), delay_s, slot_s + np.arange(12)]
    return delay_s in ppg._choose(peaks_at(times, np.where(times == delay_s, height, 1))).times_s


def keeps_pulse(gain):
    swell = 1 + (gain - 1) * np.exp(-(((np.arange(len(PPG.samples)) / 250 - 10.5) / 0.5) ** 8))
    pulses = simulate_ppg(TIMES, rate_hz=250, wander=0)
    return len(detect_beats(replace(pulses, samples=swell * pulses.samples))) == len(TIMES)


def is_hum(rises):
    return ppg._is_hum(np.sin(2 * np.pi * rises * np.arange(21 * RATE_HZ) / RATE_HZ), peaks_at(TIMES, TIMES))


def is_false(event, unevenness=0.5):
    places = np.rint(RATE_HZ * np.cumsum(1 + unevenness / 2 * (-1) ** np.arange(20))).astype(int)
    samples = np.zeros(23 * RATE_HZ)
    samples[places[:, None] + np.arange(-50, 51)] = event(np.arange(-50, 51) / RATE_HZ)
    return false_detections.are_false_detections(
        trace_of(samples + 1e-6 * white(len(samples))), Match(places, TIMES, TIMES)
    )


def spike(width_s):
    return lambda delays_s: np.exp(-0.5 * (delays_s / width_s) ** 2)


def recurs(size):
    return recurrence(np.array([[1.0, 1], [size, size], [size, size]]), repeats=2)[0] > 0.9


def enters_template(correlation):
    wave = np.zeros(200)
    wave[20:180:20], wave[180], wave[181] = 1, correlation, -np.sqrt(1 - correlation**2)
    return build_template(wave, np.arange(20, 200, 20), reach=8, slack=1).min() < -0.01


def is_inverted(s_wave):
    waves = (Wave(0, 0.011, 1), Wave(0.03, 0.011, -s_wave), Wave(0.24, 0.045, 0.4))
    return detect_beats(simulate_ecg(TIMES, rate_hz=250, waves=waves)).inverted


def sets_level(seconds):
    """Whether peaks three times as high, for so long, become the measure of a beat."""
    curve = np.zeros(60 * RATE_HZ)
    curve[RATE_HZ // 2 :: RATE_HZ] = np.where(np.isin(np.arange(60), 24 + np.arange(seconds)), 3, 1)
    return peaks.Peaks.of(curve, trace_of(white(len(curve))), apart_s=0.2).heights.max() < 2


def sets_rhythm(count):
    return peaks.usual_steps(np.cumsum([1] * 20 + [0.5] * count + [1] * 20)).min() < 1


def recurs_in_ecg(count):
    lead = simulate_ecg(TIMES, rate_hz=250, ventricular=2 + 2 * np.arange(count))
    complexes = Complexes.of(Trace.of(lead))
    return complexes.recurrence[np.abs(complexes.peaks.times_s - TIMES[2]).argmin()] > 0.95


def has_own_template(count):
    """Beats of a second shape are timed at its highest point, and without a template at the nearest sample."""
    times = TIMES + 0.002
    lead = simulate_ecg(times, rate_hz=250, ventricular=2 + 2 * np.arange(count), noise=0)
    place = 250 * detect_beats(lead).times_s[2]
    return abs(place - round(place)) > 1e-6


def is_seamless(offset_s):
    earlier, later = (Beats(TIMES + shift, TIMES > 1, np.ones(20)) for shift in (0, offset_s))
    return piecewise_search._stitch([earlier, later], [10.5]).joined[1:].all()


@pytest.mark.slow
@on_each_side(
    {
        "a pulse, by height": (lambda x: is_pulse(0.6, x), 0.5, 0.4),
        "a pulse in a pause, by height": (lambda x: is_pulse(1, x, slot_s=2), 0.25, 0.15),
        "no reflected wave, by delay": (lambda x: is_pulse(x, 0.6), 0.52, 0.44),
        "no reflected wave, by height": (lambda x: is_pulse(0.4, x), 0.75, 0.65),
        "a pulse and no movement, by gain": (keeps_pulse, 2.4, 4),
        "hum, by rises between peaks": (is_hum, 5, 3),
        "clicks, by width": (lambda x: is_false(spike(x)), 0.003, 0.0045),
        "clicks, by unevenness": (lambda x: is_false(spike(0.001), x), 0.2, 0.1),
        "steps, by rise time": (lambda x: is_false(lambda t: np.clip(t / x, -0.5, 0.5) + 0.5), 0.028, 0.045),
        "a shape recurs, by size": (recurs, 1.8, 2.2),
        "a beat enters the template, by correlation": (enters_template, 0.9, 0.75),
        "inverted despite an upright T wave, by the S wave": (is_inverted, 1.4, 1.15),
        "larger beats set the level, by seconds": (sets_level, 10, 7),
        "quicker beats set the rhythm, by their number": (sets_rhythm, 5, 4),
        "a shape recurs, by its beats": (recurs_in_ecg, 4, 3),
        "a second shape has a template, by its beats": (has_own_template, 6, 4),
        "two pieces join, by their beats' offset": (is_seamless, 0.08, 0.12),
    }
)
def test_pulses_artefacts_and_templates_are_told_on_each_side_of_a_threshold(outcome, value, holds):
    assert outcome(value) == holds


def lead_of(seconds=60, rate_hz=250, kind="ecg"):
    return Signal("A", kind, np.zeros(round(seconds * rate_hz)), rate_hz)


def is_searched(**lead):
    return finding._fault(lead_of(**lead), "a.edf") is None


def beats_over(seconds):
    return Beats(np.linspace(0, seconds, 50), np.arange(50) > 0, np.ones(50))


def takes_first_lead(lost_s):
    whole = simulate_ecg(np.arange(0.5, 100, 0.5), rate_hz=200)
    first = replace(whole, name="first", samples=whole.samples[: -round(200 * (1 + lost_s))])
    return finding.find_beats(recording_of(first, whole)).source.channel == "first"


@on_each_side(
    {
        "an ECG is searched, by least rate": (lambda x: is_searched(rate_hz=x), 98.5, 97),
        "a pulse wave is searched, by least rate": (lambda x: is_searched(rate_hz=x, kind="ppg"), 25, 20),
        "a lead is searched, by most rate": (lambda x: is_searched(rate_hz=x, seconds=6), 19_000, 25_000),
        "a lead is searched, by length": (lambda x: is_searched(seconds=x), 6, 4),
        "a long lead has a heartbeat": (lambda x: finding._has_heartbeat(lead_of(600), beats_over(x)), 35, 25),
        "a short lead has a heartbeat": (lambda x: finding._has_heartbeat(lead_of(40), beats_over(x)), 12, 8),
        "a long lead warns, by seconds lost": (
            lambda x: bool(finding._warnings(lead_of(600), beats_over(600 - x))),
            35,
            25,
        ),
        "a short lead warns, by seconds lost": (
            lambda x: bool(finding._warnings(lead_of(40), beats_over(40 - x))),
            6,
            4,
        ),
        "the first lead is taken, by seconds lost": (takes_first_lead, 1, 4),
    }
)
def test_leads_are_chosen_on_each_side_of_a_threshold(outcome, value, holds):
    assert outcome(value) == holds

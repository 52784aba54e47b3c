"""A case on each side of the thresholds that tell conducted, ventricular and paced beats apart."""

from types import SimpleNamespace

import numpy as np

from screening.beats.detection import classification, clusters, inspect_beats
from screening.beats.detection.prepared_signal import Trace
from screening.beats.detection.stimuli import has_stimulus
from screening.beats.detection.timing_noise import timing_noise_ms
from screening.beats.detection.waveforms import DELAYS_S, QRS, MedianBeat, beat_waveforms
from screening.recording import Signal
from screening.simulation.signals import VENTRICULAR_BEAT
from tests.screening.beats.detection.hearts import mixed_ecg, on_each_side, white

STEADY = np.arange(1.0, 41)


def bump(at_s=0.0, width_s=0.012):
    return np.exp(-0.5 * ((DELAYS_S - at_s) / width_s) ** 2)


def correlated(count, correlation, length):
    """Rows of which any two have this correlation."""
    rows = np.sqrt(1 - correlation) * np.eye(count, length, 1)
    rows[:, 0] = np.sqrt(correlation)
    return rows


def is_ventricular(deviation, curvature, *, early=False, recurrence=0.0, count=3, neighbours=1.0):
    deviations, residuals = np.full(20, neighbours), np.eye(20, 40, 20)
    places = 2 + 2 * np.arange(count)
    deviations[places], residuals[places] = deviation, correlated(count, recurrence, 40)
    flags = classification._are_ventricular(
        deviations, np.full(20, early), residuals=residuals, curvatures=np.full(20, curvature)
    )
    return flags[2]


def are_early(*steps):
    return classification._are_early(np.cumsum([1] * 30 + [*steps] + [1] * 30))[30 : 30 + len(steps)].all()


def fits_template(wave):
    return np.linalg.norm(classification._residuals(wave[None, None, QRS], bump(0, 0.02)[None, QRS])) < 0.06


def is_found_on_a_clean_line(added):
    rows = np.tile(bump() / np.linalg.norm(bump()), (40, 1, 1))
    rows[[10, 20, 30], 0] += added * bump(0.08, 0.004) / np.linalg.norm(bump(0.08, 0.004))
    return classification.classify_beats(rows, [], STEADY)[0][20]


@on_each_side(
    {
        "early, by deviation": (lambda x: is_ventricular(x, 0.8, early=True), 2.6, 2.4),
        "early, by curvature": (lambda x: is_ventricular(3, x, early=True), 0.8, 0.9),
        "on time, by curvature": (lambda x: is_ventricular(7, x), 0.65, 0.75),
        "on time and alone, by deviation": (lambda x: is_ventricular(x, 0.5), 6.5, 5.5),
        "on time and recurring, by deviation": (lambda x: is_ventricular(x, 0.5, recurrence=0.9), 3.5, 3.1),
        "on time, by recurrence": (lambda x: is_ventricular(4, 0.5, recurrence=x), 0.85, 0.75),
        "on time, by the number of like beats": (lambda x: is_ventricular(4, 0.5, recurrence=0.9, count=x), 3, 2),
        "fusion, by recurrence": (lambda x: is_ventricular(3, 0.9, recurrence=x), 0.98, 0.96),
        "fusion, by curvature": (lambda x: is_ventricular(3, x, recurrence=0.98), 0.97, 0.99),
        "frequent fusion, by recurrence": (lambda x: is_ventricular(3, 1, recurrence=x, count=9), 0.995, 0.985),
        "frequent fusion, by its beats": (lambda x: is_ventricular(3, 1, recurrence=0.995, count=x), 9, 8),
        "fusion in a run, by deviation": (lambda x: is_ventricular(x, 0.9, recurrence=0.98, neighbours=2.0), 3.5, 3.1),
        "fusion, by deviation": (lambda x: is_ventricular(x, 0.9, recurrence=0.98), 2.3, 2.1),
        "fusion, by its neighbours": (lambda x: is_ventricular(3, 0.9, recurrence=0.98, neighbours=x), 1.4, 1.6),
        "fusion on a clean line, by size": (is_found_on_a_clean_line, 0.19, 0.1),
        "premature, by interval": (are_early, 0.85, 0.91),
        "premature throughout, by the run's length": (lambda x: are_early(*[0.7] * x), 4, 8),
        "the template fits a smaller beat": (lambda x: fits_template(x * bump(0, 0.02)), 0.65, 0.45),
        "the template fits a larger beat": (lambda x: fits_template(x * bump(0, 0.02)), 1.45, 1.8),
        "the template fits a wider beat": (lambda x: fits_template(bump(0, 0.02 * x)), 1.17, 1.26),
    }
)
def test_single_beats_are_classified_on_each_side_of_a_threshold(outcome, value, holds):
    assert outcome(value) == holds


def cluster(count=20, *, start=0, early=False, same_p=True, **measures):
    measures = {"last_peak_s": 0.1, "onset_slope": 0.3, "p_wave": 0.0, "width": 1.5} | measures
    median = SimpleNamespace(**measures, shares_p_wave=lambda _: same_p)
    return clusters.Cluster(start + np.arange(count), median, early, sustained=True)


def origin(*, unevenness=0.0, **measures):
    times = np.cumsum(1 + unevenness / 2 * (-1) ** np.arange(40))
    return clusters.find_origins([cluster(**measures)], [], times)[0]


def origin_of_second(first, second):
    narrow = {"last_peak_s": 0.04}
    return clusters.find_origins([cluster(**narrow | first), cluster(**narrow | second)], [], STEADY)[1]


def found_clusters(shapes):
    rows = np.zeros((len(shapes), 1, len(DELAYS_S)))
    rows[:, 0, QRS] = shapes
    return clusters.find_clusters(rows, np.zeros(len(rows), dtype=bool))


def is_sustained(pattern):
    """Of the beats marked 1, amid others."""
    found = found_clusters(np.eye(31)[[0] * 30 + [int(digit) for digit in pattern] + [0] * 30])
    return found[1].sustained


@on_each_side(
    {
        "a ventricular rhythm, by its last peak": (lambda x: origin(last_peak_s=x) == "ventricular", 0.096, 0.088),
        "a ventricular rhythm, by its P wave": (lambda x: origin(p_wave=x) == "ventricular", 0.012, 0.018),
        "a ventricular rhythm, by unevenness": (lambda x: origin(unevenness=x) == "ventricular", 0.06, 0.1),
        "a ventricular rhythm, by its length": (lambda x: origin(count=x) == "ventricular", 9, 6),
        "one wide wave, by width": (lambda x: origin(last_peak_s=0.06, width=x) == "ventricular", 3.2, 2.8),
        "one wide wave, by its P wave": (
            lambda x: origin(last_peak_s=0.06, width=4, p_wave=x) == "ventricular",
            0.006,
            0.01,
        ),
        "paced, by not being early": (lambda x: origin(onset_slope=0.6, early=x) == "paced", False, True),
        "paced, by its onset": (lambda x: origin(onset_slope=x) == "paced", 0.5, 0.4),
        "paced with a faint P wave, by its last peak": (
            lambda x: origin(last_peak_s=x, onset_slope=0.6, p_wave=0.03) == "paced",
            0.112,
            0.104,
        ),
        "paced and very wide, by its P wave": (
            lambda x: origin(last_peak_s=0.12, onset_slope=0.6, p_wave=x) == "paced",
            0.03,
            0.04,
        ),
        "a second rhythm is ventricular, by width": (
            lambda x: origin_of_second({}, {"width": 1.5 * x, "same_p": False}) == "ventricular",
            1.3,
            1.2,
        ),
        "the rarer of two is the sinus rhythm, by its beats": (
            lambda x: origin_of_second({"count": 20, "early": True}, {"count": x}) == "conducted",
            7,
            5,
        ),
        "one cluster, by correlation": (lambda x: len(found_clusters(correlated(9, x, 31))) == 1, 0.95, 0.9),
        "a cluster, by its beats": (lambda x: len(found_clusters(np.ones((x, 31)))) == 1, 3, 2),
        "each shape has a cluster": (lambda x: len(found_clusters(np.eye(x, 31).repeat(3, axis=0))) == x, 9, 12),
        "sustained, by the run's length": (lambda x: is_sustained("1" * x), 7, 4),
    }
)
def test_clusters_get_their_origin_on_each_side_of_a_threshold(outcome, value, holds):
    assert outcome(value) == holds


def median_beat(*waves):
    return MedianBeat(sum(waves)[None])


def onset_s(*corners):
    """Of a complex that rises by 1 in the 16 ms before time zero, after these (time, level) corners."""
    times, levels = zip(*corners, (-0.016, 0), (0, 1), (0.016, 0), strict=True)
    return DELAYS_S[median_beat(np.interp(DELAYS_S, times, levels)).start]


def shares_p_wave(height):
    one, other = (median_beat(bump(), size * bump(-0.16, 0.022)) for size in (height, 0.1))
    return one.shares_p_wave(other)


def trace_of(samples):
    return Trace.of(Signal("ECG", "ecg", samples, 250))


def uses_second_lead(noise):
    ecg = mixed_ecg(STEADY, STEADY < 0, VENTRICULAR_BEAT)
    traces = [trace_of(ecg.samples + level * white(len(ecg.samples))) for level in (0, noise)]
    return beat_waveforms(traces, STEADY).shape[1] == 2


def sees_stimulus(*samples, lead_s=0.2, noise=0.001):
    line = noise * white(42 * 250)
    line[np.rint(250 * (STEADY[:, None] - lead_s)).astype(int) + np.arange(len(samples))] += samples
    return has_stimulus(trace_of(line), STEADY)


def is_inspected(count):
    times = STEADY[:count]
    return inspect_beats(times, mixed_ecg(times, times == 4, VENTRICULAR_BEAT)).ventricular.any()


def raises_timing_noise(count):
    rows = np.tile(bump()[35:76], (40, 1))
    rows[20 : 20 + count] += 0.1 * white((count, 41))
    return timing_noise_ms(rows, step_s=0.008, reach=8).max() > 0


@on_each_side(
    {
        "a Q wave starts the complex, by slope": (lambda x: onset_s((-0.04, 1.5 * x)) < -0.03, 0.3, 0.15),
        "a notch starts the complex, by its lead": (lambda x: onset_s((-x - 0.008, 0.3), (-x, 0)) < -0.03, 0.04, 0.08),
        "a late wave is the last peak, by size": (
            lambda x: median_beat(bump(), x * bump(0.08)).last_peak_s > 0.09,
            0.3,
            0.2,
        ),
        "a late wave is the last peak, by delay": (
            lambda x: median_beat(bump(), 0.5 * bump(x)).last_peak_s > 0.09,
            0.104,
            0.16,
        ),
        "a wave is a P wave, by its lead": (lambda x: median_beat(bump(), 0.1 * bump(-x)).p_wave > 0.05, 0.22, 0.38),
        "the same P wave, by height": (shares_p_wave, 0.05, 0.01),
        "a second lead is used, by its noise": (uses_second_lead, 0.1, 0.4),
        "a stimulus, by its lead": (lambda x: sees_stimulus(1, lead_s=x), 0.3, 0.45),
        "a stimulus, by its flanks": (lambda x: sees_stimulus(x, 1, x), 0.2, 0.5),
        "a stimulus, by the noise": (lambda x: sees_stimulus(1, noise=x), 0.065, 0.14),
        "shapes are read, by the number of beats": (is_inspected, 13, 10),
        "timing noise counts, by the number of noisy beats": (raises_timing_noise, 4, 2),
    }
)
def test_waveforms_are_measured_on_each_side_of_a_threshold(outcome, value, holds):
    assert outcome(value) == holds

from dataclasses import replace

import numpy as np

from screening.recording import Recording, Source


def beat_times(count=80, *, mean_s=0.8, spread=0.04, seed=1):
    return 0.2 + np.cumsum(mean_s * (1 + spread * np.random.default_rng(seed).uniform(-1, 1, count)))


def with_samples(signal, samples):
    return replace(signal, samples=np.asarray(samples, dtype=float))


def overwritten(signal, from_s, to_s, make):
    samples = signal.samples.copy()
    span = slice(round(from_s * signal.rate_hz), round(to_s * signal.rate_hz))
    samples[span] = make(len(samples[span]))
    return with_samples(signal, samples)


def white(length, seed=0):
    return np.random.default_rng(seed).normal(size=length)


def recording_of(*leads):
    return Recording(Source(file="лёжа.edf", format="edf"), leads=leads)


def assert_intervals(beats, times_s, *, within_ms=1.0):
    np.testing.assert_allclose(beats.intervals.rr_ms, 1000 * np.diff(times_s), rtol=0, atol=within_ms)

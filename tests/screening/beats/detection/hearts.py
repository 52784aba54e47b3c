from dataclasses import replace

import numpy as np
import pytest

from screening.recording import Recording, Source
from screening.simulation.signals import SINUS_BEAT, Wave, simulate_ecg

BLOCKED_BEAT = (SINUS_BEAT[0], Wave(0, 0.012, 0.9), Wave(0.065, 0.024, -0.6), Wave(0.28, 0.05, 0.3))
PACED_BEAT = (Wave(0, 0.007, 1.2), Wave(0.1, 0.03, -1.2), Wave(0.33, 0.06, 0.5))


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


def mixed_ecg(times_s, odd, waves, *, rate_hz=250):
    """Sinus beats, but for the odd ones, which have these waves."""
    alike = {"rate_hz": rate_hz, "duration_s": times_s[-1] + 1}
    sinus = simulate_ecg(times_s[~odd], **alike)
    return with_samples(
        sinus, sinus.samples + simulate_ecg(times_s[odd], waves=waves, noise=0, wander=0, **alike).samples
    )


def on_each_side(rules):
    """Runs a test twice for each rule, given as (outcome, a value at which it holds, a value at which it does not)."""
    cases = [
        pytest.param(outcome, value, holds, id=f"{name}: {'yes' if holds else 'no'} at {value}")
        for name, (outcome, *values) in rules.items()
        for value, holds in zip(values, (True, False), strict=True)
    ]
    return pytest.mark.parametrize(("outcome", "value", "holds"), cases)

"""Simulated straps on a Bluetooth link, which delivers only at connection events and resends what is not heard."""

import numpy as np

from screening.formats.readers.live_recording import joined_intervals
from screening.sensors.chain import IntervalChain
from screening.simulation.intervals import simulate_rr

PERIODS = {"timer": 1.0, "fast timer": 0.5, "timer without empty packets": 1.0, "each beat": None}


def beats(mean_nn, seed, seconds=240):
    rr_ms = simulate_rr(mean_nn=mean_nn, sdnn=0.06 * mean_nn, b1=0.6, seconds=seconds, seed=seed)
    return rr_ms + np.random.default_rng(seed).uniform(0, 1, len(rr_ms))  # so that no two are equal


def over_a_link(rr_ms, style, interval_s, seed, *, resent=0.05):
    """Arrival times and contents. The two clocks are 100 ppm apart."""
    random, ends, period = np.random.default_rng(seed), np.cumsum(rr_ms) / 1000, PERIODS[style]
    times = ends if period is None else np.arange(random.uniform(0, period), ends[-1], period)
    contents = np.split(rr_ms, np.searchsorted(ends, times, side="right"))
    sent = [
        (time, list(held)) for time, held in zip(times, contents, strict=False) if len(held) or "without" not in style
    ]
    offset = random.uniform(0, interval_s)
    events = np.ceil((1.0001 * np.array([time for time, _ in sent]) + offset) / interval_s)
    events = np.maximum.accumulate(events + random.geometric(1 - resent, len(sent)) - 1)
    arrivals = np.maximum.accumulate(events * interval_s + random.uniform(0, 0.02, len(sent)))
    return [(float(arrival), held) for arrival, (_, held) in zip(arrivals, sent, strict=True)]


def chained(arrivals, **options):
    chain = IntervalChain(**options)
    return joined_intervals([*(chain.add(*packet) for packet in arrivals), chain.cut()])

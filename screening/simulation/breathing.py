"""Seeded respiration, and heart beats that follow it with a known amplitude and phase."""

import numpy as np

from screening.protocol import STAGE_SECONDS
from screening.recording import Intervals, Signal
from screening.support.arrays import Floats

_WANDER_S = 15  # the pace and the depth of breathing change over a few breaths
_SENSOR_NOISE = 0.02  # of the depth
_SLOW_NOISE_MEMORY = 0.9  # from beat to beat


def simulate_breathing(
    *,
    breath_hz: float = 0.25,
    seconds: float = STAGE_SECONDS,
    rate_hz: float = 25.0,
    irregularity: float = 0.05,
    seed: int = 0,
) -> Signal:
    """A belt that rises on breathing in. `irregularity` is the relative SD of pace and depth; 0 is a metronome."""
    return _belt(_breath_phase(breath_hz, seconds, rate_hz, irregularity, seed), rate_hz, irregularity, seed)


def simulate_coupled(
    *,
    breath_hz: float = 0.25,
    rsa_ms: float = 40.0,
    phase_lag_rad: float = 0.5,
    mean_nn: float = 850.0,
    noise_ms: float = 10.0,
    seconds: float = STAGE_SECONDS,
    rate_hz: float = 25.0,
    irregularity: float = 0.05,
    seed: int = 0,
) -> tuple[Intervals, Signal]:
    """Intervals that swing by ±`rsa_ms`, whose band amplitude is thus `rsa_ms` / √2, and the breath that drives them.

    The breath, read at the beat that opens each interval, lags the heart rate by `phase_lag_rad`. `noise_ms` is the
    SD of the variability that has nothing to do with breathing.
    """
    phase = _breath_phase(breath_hz, seconds, rate_hz, irregularity, seed)
    time_s = np.arange(len(phase)) / rate_hz
    random = np.random.default_rng([seed, 2])
    rr_ms: list[float] = []
    now_s, slow = 0.0, random.standard_normal()
    while True:
        slow = _SLOW_NOISE_MEMORY * slow + np.sqrt(1 - _SLOW_NOISE_MEMORY**2) * random.standard_normal()
        noise = noise_ms * (0.95 * slow + 0.3 * random.standard_normal())
        interval = mean_nn + noise - rsa_ms * np.sin(np.interp(now_s, time_s, phase) + phase_lag_rad)
        if (now_s := now_s + interval / 1000) >= seconds:
            return Intervals.of(rr_ms), _belt(phase, rate_hz, irregularity, seed)
        rr_ms.append(interval)


def _breath_phase(breath_hz: float, seconds: float, rate_hz: float, irregularity: float, seed: int) -> Floats:
    random = np.random.default_rng([seed, 0])
    pace = breath_hz * (1 + irregularity * _wander(round(seconds * rate_hz), rate_hz, random))
    return np.asarray(2 * np.pi * (random.random() + np.cumsum(pace) / rate_hz))


def _belt(phase: Floats, rate_hz: float, irregularity: float, seed: int) -> Signal:
    random = np.random.default_rng([seed, 1])
    depth = 1 + irregularity * _wander(len(phase), rate_hz, random)
    return Signal("Resp", "resp", depth * np.sin(phase) + _SENSOR_NOISE * random.standard_normal(len(phase)), rate_hz)


def _wander(count: int, rate_hz: float, random: np.random.Generator) -> Floats:
    """Slow noise with no mean and an SD of about one."""
    places = np.arange(count) / (rate_hz * _WANDER_S)
    knots = random.standard_normal(int(count / (rate_hz * _WANDER_S)) + 2)
    wander = np.sqrt(1.5) * np.interp(places, np.arange(len(knots)), knots)
    return np.asarray(wander - wander.mean())

"""The whole-stage values against Kubios, against theory and against NeuroKit2."""

import warnings
from pathlib import Path

import numpy as np

import fscreen
from benchmarks.figures import Figure
from benchmarks.validation.stretches import fantasia_stretches
from screening.assess.context.standard import standard_values
from screening.recording import Intervals
from screening.support.arrays import Floats

# Kubios HRV 3.3 with smoothness priors, lambda 256: its value, and the share by which ours may differ.
KUBIOS = {
    "sdnn": (71.42, 0.01),
    "rmssd": (58.38, 0.01),
    "sd1": (41.31, 0.01),
    "sd2": (92.15, 0.01),
    "lf": (3377.5, 0.05),
    "hf": (1536.9, 0.05),
    "pnn50": (28.23, 0.02),
    "sample_entropy": (1.389, 0.02),
    "dfa_alpha1": (1.218, 0.02),
}
SINES = {"lf": (0.1, 40.0), "hf": (0.25, 25.0)}  # Hz, and the amplitude in ms


def run(data: Path) -> list[Figure]:
    return [*_kubios(data), *_sines(), *_neurokit(data)]


def _kubios(data: Path) -> list[Figure]:
    settings = fscreen.Settings(clean=False, detrend_lambda=256)
    found = dict(fscreen.analyze(data / "expected" / "kubios_rr.txt", settings=settings).standard)
    return [
        _near(f"{key} beside Kubios", found[key], theirs, share, "Kubios") for key, (theirs, share) in KUBIOS.items()
    ]


def _sines() -> list[Figure]:
    rr_ms, time_s = [], 0.0
    while time_s < 600:
        rr_ms.append(850 + sum(size * np.sin(2 * np.pi * hz * time_s) for hz, size in SINES.values()))
        time_s += rr_ms[-1] / 1000
    found = dict(standard_values(Intervals.of(rr_ms)))
    figures = []
    for band, (hz, size) in SINES.items():
        figures.append(_near(f"{band} of two sines", found[band], size**2 / 2, 0.05, "theory"))
        figures.append(_near(f"{band} peak of two sines, Hz", found[f"{band}_peak_hz"], hz, 0.03, "theory"))
    return figures


def _neurokit(data: Path) -> list[Figure]:
    # NeuroKit2's DFA leaves out boxes of equal intervals, so the values are taken off their grid.
    random = np.random.default_rng(0)
    stretches = [
        own[0] + random.uniform(-0.5, 0.5, len(own[0])) for own in list(fantasia_stretches(data).values())[::4]
    ]
    pairs = [(dict(standard_values(Intervals.of(rr_ms))), _neurokit_values(rr_ms)) for rr_ms in stretches]
    return [
        Figure(
            f"{key}, largest difference from NeuroKit2 in {len(pairs)} stretches",
            max(abs(ours[key] - theirs[key]) / max(theirs[key], 1e-9) for ours, theirs in pairs),
            ".2%",
            at_most=0.01,
        )
        for key in pairs[0][1]
    ]


def _neurokit_values(rr_ms: Floats) -> dict[str, float]:
    """With its options set to our definitions."""
    import neurokit2

    with warnings.catch_warnings(action="ignore"):
        given = {"RRI": rr_ms, "RRI_Time": np.cumsum(rr_ms) / 1000}
        timed, shaped = neurokit2.hrv_time(given).iloc[0], neurokit2.hrv_nonlinear(given).iloc[0]
        alpha, _ = neurokit2.fractal_dfa(rr_ms, scale=range(4, 13), overlap=False)
    return {
        **{key: timed[f"HRV_{name}"] for key, name in (("sdnn", "SDNN"), ("rmssd", "RMSSD"), ("pnn50", "pNN50"))},
        "triangular_index": timed["HRV_HTI"],
        **{key: shaped[f"HRV_{name}"] for key, name in (("sd1", "SD1"), ("sd2", "SD2"), ("sample_entropy", "SampEn"))},
        "dfa_alpha1": alpha,
    }


def _near(name: str, value: float, expected: float, share: float, whose: str) -> Figure:
    return Figure(name, value, ".4g", expected * (1 - share), expected * (1 + share), {whose: expected})

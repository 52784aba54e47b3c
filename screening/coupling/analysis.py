"""All three coupling methods over one stage."""

from collections.abc import Callable
from typing import Any

import numpy as np

from screening.beats.plausibility import implausibility
from screening.beats.series import CleanedBeats
from screening.coupling.breathing import find_breathing, rate_warnings
from screening.coupling.correlation import FEWEST_PAIRS
from screening.coupling.cross import measure_cross_spectrum, measure_hf, measure_vlf
from screening.coupling.pairing import Paired
from screening.coupling.respiration_grid import Trace, read_trace
from screening.coupling.results import (
    Amplitudes,
    Breathing,
    Coupling,
    CouplingOptions,
    CrossCorrelation,
    CrossSpectrum,
    Curve,
    Curves,
    Rsa,
    Synchrony,
)
from screening.coupling.rsa import measure_amplitudes, measure_rsa
from screening.coupling.series import Unmeasurable
from screening.coupling.synchrony import measure_synchrony, sliding_r_xy
from screening.recording import Signal

_SHORTEST_S = 40


def measure_coupling(beats: CleanedBeats, respiration: Signal, options: CouplingOptions) -> Coupling:
    """`respiration` is the whole channel, on the clock of the beats. Bad data give a reason, never an error."""
    found: dict[str, Any] = {"options": options}
    try:
        trace = _stage_trace(beats, respiration, options)
        breathing, spectrum = find_breathing(trace)
        found |= {"breathing": breathing, "warnings": rate_warnings(breathing)}
        paired = _paired(beats, trace)
    except Unmeasurable as error:
        return Coupling(reason=error.message, **found)
    methods, curves = _methods(beats, respiration, trace, breathing, paired, options)
    return Coupling(**found, **methods, curves=Curves(breath_spectrum=spectrum, **curves))


def _stage_trace(beats: CleanedBeats, respiration: Signal, options: CouplingOptions) -> Trace:
    if not len(beats.nn):
        raise Unmeasurable("coupling.few_beats", count=0, least=FEWEST_PAIRS)
    from_s, to_s = float(beats.nn.start_s[0]), float(beats.nn.end_s[-1])
    return read_trace(respiration, from_s, to_s, shortest_s=_SHORTEST_S, flip=options.flip_respiration)


def _paired(beats: CleanedBeats, trace: Trace) -> Paired:
    if beats.refusal or implausibility(beats):
        raise Unmeasurable("coupling.unsound_beats")
    paired = Paired.of(beats.nn, beats.corrected, trace)
    sound = paired.sound_rr_ms[np.isfinite(paired.sound_rr_ms)]
    if len(sound) < FEWEST_PAIRS:
        raise Unmeasurable("coupling.few_beats", count=len(sound), least=FEWEST_PAIRS)
    if np.allclose(sound, sound[0]):
        raise Unmeasurable("coupling.no_variation")
    return paired


def _methods(
    beats: CleanedBeats,
    respiration: Signal,
    trace: Trace,
    breathing: Breathing,
    paired: Paired,
    options: CouplingOptions,
) -> tuple[dict[str, Any], dict[str, Curve]]:
    """Each method stands or falls alone."""
    curves: dict[str, Curve] = {}

    def attempt(kind: Callable[..., Any], method: Callable[[], tuple[object, dict[str, Curve]]]) -> Any:
        try:
            result, drawn = method()
        except Unmeasurable as error:
            return kind(reason=error.message)
        curves.update(drawn)
        return result

    rsa = attempt(Rsa, lambda: measure_rsa(paired))
    hf = attempt(CrossCorrelation, lambda: measure_hf(paired))
    coupled = bool(rsa.above_chance or hf.above_chance)
    methods = {
        "rsa": rsa,
        "amplitudes": attempt(Amplitudes, lambda: (measure_amplitudes(paired.rr_ms, breathing), {})),
        "hf": hf,
        "vlf": attempt(CrossCorrelation, lambda: measure_vlf(paired)),
        "cross_spectrum": attempt(
            CrossSpectrum, lambda: measure_cross_spectrum(paired, breathing, coupled=coupled, pr_ms=options.pr_ms)
        ),
        "synchrony": attempt(
            Synchrony, lambda: measure_synchrony(beats, paired, trace, breathing, sliding_r_xy(beats, respiration))
        ),
    }
    return methods, curves

"""From one stage's beats to its class."""

from collections.abc import Mapping, Sequence
from typing import Any

from norms.messages import Message, say
from norms.sets import CLASS_LENGTHS, NormSet
from norms.states import State
from screening.assess import evidence
from screening.assess.alternatives import alternative_factors
from screening.assess.caveats import stage_caveats, state_message
from screening.assess.certainty import estimate_factors, find_doubts, standard_errors, unlike_windows
from screening.assess.context.standard import standard_values
from screening.assess.loading import Loaded
from screening.assess.measurement import Measurement, choose_length, duration_s, mean_factors, measure, quality_gate
from screening.beats.cleaning import clean_beats
from screening.beats.cleaning.steps import is_usable
from screening.beats.edits import Edit, EditedBeats, refuse_outside
from screening.beats.plausibility import implausibility
from screening.beats.series import CleanedBeats
from screening.coupling.results import Coupling
from screening.hrv.windows import usable_starts
from screening.protocol import Part
from screening.recording import Intervals, Recording
from screening.results import Quality, StageResult, Stationarity, StationarityTest, Tachogram
from screening.visit import Settings, StageInput


def assess_stage(
    recording: Recording,
    norms: NormSet,
    settings: Settings | None = None,
    *,
    from_s: float | None = None,
    to_s: float | None = None,
    edits: Sequence[Edit] = (),
    refusal: Message | None = None,
) -> StageResult:
    """Assess a recording whose beats are found, or a time range of it. `refusal` is a known reason to give no class."""
    settings = settings or Settings()
    intervals = stage_intervals(recording, from_s, to_s)
    beats = clean_beats(intervals, edits=edits, automatic=settings.clean)
    length = settings.window or _best_length(beats, norms)
    measured = None if implausibility(beats) else measure(beats, length, settings.stationarity)
    reason = refusal or _outside(recording, intervals) or quality_gate(beats, length, measured)
    reason = reason or _unclassifiable(length, norms)
    tachogram = evidence.tachogram(beats)
    edited = EditedBeats(intervals, edits)
    quality = _quality(beats, tachogram, measured, edits=len(edits) - len(edited.passed_over), cleaned=settings.clean)
    if reason is None and settings.clean and _corrected_automatically(quality, edited):
        uncorrected = _state_without_correction(edited.intervals, length, norms)
        quality = quality.model_copy(update={"state_without_correction": uncorrected})
    coupling = _coupling(recording, beats, settings)
    result = StageResult(
        file=recording.source.file,
        source=recording.source,
        from_s=from_s,
        to_s=to_s,
        reason=reason,
        quality=quality,
        coupling=coupling,
        standard=None if implausibility(beats) else standard_values(beats.nn, settings.detrend_lambda),
        norms=norms.summary,
        tachogram=tachogram,
        **(_findings(beats, measured, None if reason else norms, settings.stationarity) if measured else {}),
        **(_class(beats, measured, norms, optical=recording.source.optical) if measured and not reason else {}),
    )
    caveats = stage_caveats(result, step_ms=measured.step_ms, norms=norms) if measured else []
    if quality.edits and result.state:
        unedited = _state_without_edits(intervals, norms, settings)
        if unedited not in (None, result.state):
            caveats.append(
                say("edits.changed_class", before=state_message(unedited), after=state_message(result.state))
            )
    warnings = [
        *(coupling.warnings if coupling else ()),
        *beats.warnings,
        *result.warnings,
        *caveats,
        *recording.warnings,
    ]
    return result.model_copy(update={"warnings": warnings})


def stage_intervals(recording: Recording, from_s: float | None, to_s: float | None) -> Intervals:
    if recording.intervals is None:
        raise ValueError("the recording's beats have not been found yet")
    return recording.intervals.between(from_s, to_s)


def refuse_new_edits_outside(loaded: Mapping[Part, Loaded], stored: Mapping[Part, StageInput]) -> None:
    for part, (given, found) in loaded.items():
        earlier = stored[part].edits if part in stored else ()
        if isinstance(found, Recording) and given.edits != earlier:
            refuse_outside(stage_intervals(found, given.from_s, given.to_s), given.edits, stored=earlier)


def _best_length(beats: CleanedBeats, norms: NormSet) -> int:
    """Where only lengths without norms fit the data, the longest of those, so that the reason names the norms."""
    fitting = choose_length(beats)
    normed = [length for length in CLASS_LENGTHS if length <= fitting and length in norms.windows]
    return choose_length(beats, normed) if normed and fitting not in normed else fitting


def _findings(
    beats: CleanedBeats, measured: Measurement, norms: NormSet | None, test: StationarityTest
) -> dict[str, Any]:
    """The result's fields that come from the windows. Without norms, nothing is placed or classed."""
    stationary = measured.factors(measured.stationary)
    return {
        "window": measured.length,
        "indices": measured.means(),
        "windows": evidence.window_series(beats, measured, norms),
        "spectrum": evidence.mean_spectrum(measured),
        "stationarity": Stationarity(
            test=test,
            share=float(measured.stationary.mean()),
            state=norms.classify(stationary, measured.length) if norms and stationary else None,
        ),
    }


def _class(beats: CleanedBeats, measured: Measurement, norms: NormSet, *, optical: bool) -> dict[str, Any]:
    """The result's fields that give the class and say how sure it is."""
    if not (factors := measured.factors()):
        return {}
    state = norms.classify(factors, measured.length)
    alternatives = alternative_factors(factors, beats, measured, norms, optical=optical)
    errors = standard_errors(measured.coverage * duration_s(beats))
    estimates = estimate_factors(factors, alternatives, errors, norms, measured.length)
    doubts = find_doubts(state, estimates, alternatives, errors)
    warnings = unlike_windows(factors, alternatives, errors)
    return {"state": state, "factors": estimates, "doubts": doubts, "firm": not doubts, "warnings": warnings}


def _outside(recording: Recording, stage: Intervals) -> Message | None:
    if len(stage) == 0 and recording.intervals:
        return say("assess.empty_range", start=recording.intervals.start_s[0], end=recording.intervals.end_s[-1])
    return None


def _unclassifiable(length: int, norms: NormSet) -> Message | None:
    if length not in CLASS_LENGTHS:
        return say("assess.window_without_class", length=length, shortest=CLASS_LENGTHS[-1])
    if length not in norms.windows:
        return say("assess.no_norms_for_length", name=norms.name, length=length)
    return None


def _quality(
    beats: CleanedBeats, tachogram: Tachogram, measured: Measurement | None, *, edits: int, cleaned: bool
) -> Quality:
    return Quality(
        intervals=len(beats.original),
        corrected=evidence.count_corrected(tachogram),
        counts={label: count for label, count in beats.counts.items() if count},
        gaps=len(tachogram.gaps),
        gap_s=round(sum(end - start for start, end in tachogram.gaps), 3),
        duration_s=round(duration_s(beats), 3),
        coverage=measured.coverage if measured else 0.0,
        windows=len(measured.starts) if measured else 0,
        edits=edits,
        cleaned=cleaned,
    )


def _corrected_automatically(quality: Quality, edited: EditedBeats) -> bool:
    if not quality.edits:
        return bool(quality.counts)
    return any(n > edited.counts[label] for label, n in quality.counts.items() if label not in ("gap", "partial"))


def _state_without_edits(intervals: Intervals, norms: NormSet, settings: Settings) -> State | None:
    beats = clean_beats(intervals, automatic=settings.clean)
    length = settings.window or _best_length(beats, norms)
    measured = None if implausibility(beats) else measure(beats, length)
    if quality_gate(beats, length, measured) or _unclassifiable(length, norms):
        return None
    factors = measured.factors() if measured else None
    return norms.classify(factors, length) if factors else None


def _state_without_correction(intervals: Intervals, length: int, norms: NormSet) -> State | None:
    usable = intervals[is_usable(intervals)]
    factors = mean_factors(usable.rr_ms, usable_starts(usable.after_gap, usable.rejected, length), length)
    return norms.classify(factors, length) if factors else None


def _coupling(recording: Recording, beats: CleanedBeats, settings: Settings) -> Coupling | None:
    if recording.respiration is None:
        return None
    from screening.coupling.analysis import measure_coupling

    return measure_coupling(beats, recording.respiration, settings.coupling)

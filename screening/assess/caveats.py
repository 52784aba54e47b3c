"""What a reader must know beside a class."""

from collections.abc import Iterator

from norms.messages import Message, say
from norms.sets import PERCENTILES, NormSet
from norms.states import State
from screening.hrv.resolution import b1_loss
from screening.hrv.spectrum import LONGEST_NN_WITH_WHOLE_HF
from screening.hrv.windows import BASE_LENGTH
from screening.protocol import STAGE_SECONDS
from screening.results import Person, StageResult

_COARSE_STEP_MS = 7.5  # 128 Hz and slower
_LEAST_SHARE_OF_RANGE = 0.9
_NOTABLE_B1_LOSS = 0.02
_USUAL_DURATION_S = (0.45 * STAGE_SECONDS, 3 * STAGE_SECONDS)


def person_caveats(person: Person, norms: NormSet) -> list[Message]:
    group, caveats = norms.group, []
    if not group.fits_sex(person.sex):
        caveats.append(say("assess.other_sex", sex=say(f"terms.{group.sex}")))
    if not group.fits_age(person.age):
        caveats.append(say("assess.other_age", age=person.age, low=group.age_from or 0, high=group.age_to or "…"))
    if norms.simulated:
        caveats.append(say("assess.simulated_norms", name=norms.name))
    return caveats


def stage_caveats(result: StageResult, *, step_ms: float, norms: NormSet) -> list[Message]:
    """For a stage that has indices."""
    return [*_about_the_data(result, step_ms), *_about_the_class(result, norms)]


def state_message(state: State) -> Message:
    return say("terms.state_code", number=state[-1])


def _about_the_data(result: StageResult, step_ms: float) -> Iterator[Message]:
    mean_nn, sdnn, b1 = (result.indices[key] for key in ("mean_nn", "sdnn", "b1"))
    if result.to_s and result.quality:
        asked_s = result.to_s - (result.from_s or 0)
        if result.quality.duration_s < _LEAST_SHARE_OF_RANGE * asked_s:
            yield say("assess.range_cut_short", found=result.quality.duration_s, asked=asked_s)
    if result.source and result.source.optical:
        yield say("assess.optical")
    if sdnn and b1 and (step_ms > _COARSE_STEP_MS or b1_loss(step_ms, sdnn=sdnn, b1=b1) > _NOTABLE_B1_LOSS):
        yield say("assess.coarse", step=step_ms)
    if mean_nn and mean_nn > LONGEST_NN_WITH_WHOLE_HF:
        yield say("assess.hf_incomplete", limit=LONGEST_NN_WITH_WHOLE_HF)


def _about_the_class(result: StageResult, norms: NormSet) -> Iterator[Message]:
    if not (result.state and result.quality and result.stationarity):
        return
    if extreme := [name for name, found in result.factors.items() if found.placed.band in (1, len(PERCENTILES) + 1)]:
        yield say("assess.beyond_norms", factors=[say(f"terms.{factor}") for factor in extreme])
    if result.window != BASE_LENGTH:
        key = "assess.short_window_linked" if norms.origin.kind == "reconstruction" else "assess.short_window"
        yield say(key, length=result.window, base=BASE_LENGTH)
    shortest, longest = _USUAL_DURATION_S
    if not shortest <= result.quality.duration_s <= longest:
        key = "assess.short_stage" if result.quality.duration_s < shortest else "assess.long_stage"
        yield say(key, minutes=result.quality.duration_s / 60, usual=STAGE_SECONDS // 60)
    uncorrected = result.quality.state_without_correction
    if uncorrected not in (None, result.state):
        yield say("assess.correction_changed", before=state_message(uncorrected), after=state_message(result.state))
    if result.stationarity.share == 0:
        yield say("assess.none_stationary")
    elif (stationary := result.stationarity.state) not in (None, result.state):
        yield say("assess.stationary_differs", stationary=state_message(stationary), all=state_message(result.state))

"""What is known of a recorded stage while the person can still be recorded again."""

from functools import lru_cache

from norms.messages import Message, UserError, say
from norms.storage import builtin_norms
from screening.assess.loading import load_recording
from screening.assess.stage import assess_stage
from screening.sensors.unfiled_takes import Take

_MUCH_SHORTER = 0.75
_MORE_LOST = 0.05


@lru_cache(maxsize=16)
def review(take: Take) -> tuple[Message, Message | None]:
    """Its counts, and why it would get no class. The class is held back, or stages would be repeated to please."""
    try:
        result = assess_stage(load_recording(take.file), builtin_norms())
    except UserError:
        return say("record.counts", beats=0, corrected=0, gaps=0), say("record.no_beats")
    beats, corrected, gaps = (getattr(result.quality, name) for name in ("intervals", "corrected", "gaps"))
    counts = say("record.counts", beats=beats, corrected=corrected, gaps=gaps)
    return counts, None if take.header.part == "paced" else result.reason


def is_worse(new: Take, old: Take) -> bool:
    if new.heard_s < _MUCH_SHORTER * old.heard_s:
        return True
    if new.heard_s / new.recorded_s < old.heard_s / old.recorded_s - _MORE_LOST:
        return True
    return review(new)[1] is not None and review(old)[1] is None
